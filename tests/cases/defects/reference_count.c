//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct blob { int refs; char *bytes; };

static struct blob *blob_new(const char *text)
{
    struct blob *b = malloc(sizeof *b); //@ finding: leak

    if (!b)
        abort();
    b->refs = 1;
    b->bytes = strdup(text);
    return b;
}

static struct blob *blob_ref(struct blob *b)
{
    b->refs++;
    return b;
}

static void blob_unref(struct blob *b)
{
    if (b && --b->refs == 0) {
        free(b->bytes);
        free(b);
    }
}

static int send_blob(struct blob *b, int online)
{
    struct blob *held = blob_ref(b);

    if (!online) {
#ifdef FIXED
        blob_unref(held);
#endif
        return -1;
    }
    puts(held->bytes);
    blob_unref(held);
    return 0;
}

int main(int argc, char **argv)
{
    struct blob *b = blob_new("payload");
    int rc = send_blob(b, argc < 2);

    printf("%d %s\n", rc, b->bytes);
    blob_unref(b);
    return 0;
}
