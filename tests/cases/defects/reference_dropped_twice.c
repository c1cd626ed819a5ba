//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>

struct blob { unsigned refs; int size; };
struct view { struct blob *blob; };

static void blob_put(struct blob *b)
{
    if (--b->refs == 0)
        free(b);
}

static void view_open(struct view *v, struct blob *b)
{
#ifdef FIXED
    b->refs++;
#endif
    v->blob = b;
}

static void view_close(struct view *v)
{
    blob_put(v->blob);
    v->blob = NULL;
}

int main(void)
{
    struct blob *b = calloc(1, sizeof *b);
    struct view v;

    if (!b)
        return 1;
    b->refs = 1;
    view_open(&v, b);
    view_close(&v);
    printf("%d\n", b->size); //@ finding: use-after-free
    blob_put(b);
    return 0;
}
