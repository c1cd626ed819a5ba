//@ clean-with: -DFIXED
#include <stdlib.h>
#include <string.h>

struct document { char *body; char *undo; };

static int document_edit(struct document *d, const char *body)
{
    char *copy = strdup(body);

    if (!copy)
        return -1;
    free(d->undo);
    d->undo = d->body;
    d->body = copy;
    return 0;
}

static void document_undo(struct document *d)
{
    if (!d->undo)
        return;
    free(d->body);
    d->body = d->undo;
#ifdef FIXED
    d->undo = NULL;
#endif
}

int main(int argc, char **argv)
{
    struct document d = { NULL, NULL };

    document_edit(&d, "one");
    document_edit(&d, "two");
    if (argc > 1)
        document_undo(&d);
    free(d.body);
    free(d.undo); //@ finding: double-free
    return 0;
}
