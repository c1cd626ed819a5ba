//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct vector { char **items; size_t len, cap; };

static int vector_push(struct vector *v, const char *text)
{
    if (v->len == v->cap) {
        size_t cap = v->cap ? 2 * v->cap : 2;
        char **items = realloc(v->items, cap * sizeof *items);
        if (!items)
            return -1;
        v->items = items;
        v->cap = cap;
    }
    v->items[v->len] = strdup(text); //@ finding: leak
    if (!v->items[v->len])
        return -1;
    v->len++;
    return 0;
}

static void vector_clear(struct vector *v)
{
#ifdef FIXED
    for (size_t i = 0; i < v->len; i++)
        free(v->items[i]);
#endif
    free(v->items);
    memset(v, 0, sizeof *v);
}

int main(int argc, char **argv)
{
    struct vector v = { 0 };

    for (int i = 0; i < argc; i++)
        if (vector_push(&v, argv[i]) < 0)
            break;
    printf("%zu\n", v.len);
    vector_clear(&v);
    return 0;
}
