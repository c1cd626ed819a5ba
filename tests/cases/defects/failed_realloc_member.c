//@ clean-with: -DFIXED
#include <stdint.h>
#include <stdlib.h>

struct buffer { char *data; size_t len; };

static int buffer_grow(struct buffer *b, size_t extra)
{
#ifdef FIXED
    char *data = realloc(b->data, b->len + extra);
    if (!data)
        return -1;
    b->data = data;
#else
    b->data = realloc(b->data, b->len + extra); //@ finding: leak
    if (!b->data)
        return -1;
#endif
    b->len += extra;
    return 0;
}

int main(int argc, char **argv)
{
    struct buffer b = { NULL, 0 };
    int rc = buffer_grow(&b, 8);

    if (rc == 0)
        rc = buffer_grow(&b, argc > 2 ? SIZE_MAX / 2 : 8);
    free(b.data);
    return rc != 0;
}
