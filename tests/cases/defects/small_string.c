//@ clean-with: -DFIXED
#include <stdlib.h>
#include <string.h>

struct text { char *data; size_t len; char small[8]; };

static int text_set(struct text *t, const char *s)
{
    size_t len = strlen(s);
    char *data = len < sizeof t->small ? t->small : malloc(len + 1); //@ finding: leak

    if (!data)
        return -1;
#ifdef FIXED
    if (t->data != t->small)
        free(t->data);
#endif
    t->data = memcpy(data, s, len + 1);
    t->len = len;
    return 0;
}

static void text_drop(struct text *t)
{
    if (t->data != t->small)
        free(t->data);
}

static void demo(const char *second)
{
    struct text t;

    t.data = t.small;
    text_set(&t, "a rather long text");
    text_set(&t, second);
    text_drop(&t);
}

int main(int argc, char **argv)
{
    demo(argc > 1 ? argv[1] : "b");
    return 0;
}
