#include <stdlib.h>
#include <string.h>

#define IS_OTHER(a, b) (!(strcmp(a, b) == 0 || strlen(a) == 0))
#define CHECK(ok) do { if (!(ok) && verbose) abort(); if (!(ok)) goto fail; } while (0)
int verbose;

static void *xmalloc(size_t size)
{
    void *block = malloc(size);
    if (!block)
        abort();
    return block;
}

int negated(const char *name, int early)
{
    char *text = xmalloc(8);
    if (early) {
        free(text);
        return 1;
    }
    if (!strcmp(name, "a"))
        free(text);
    return 0; //@ finding: leak
    //@ step: negated: allocated here
    //@ step: negated: `!strcmp(name, "a")` is false
    //@ step: negated: the function returns without releasing `text`
}

int in_macros(const char *name, int a, int b)
{
    char *text = xmalloc(8);
    if (IS_OTHER(name, "a")) {
        CHECK(a);
    }
    free(text);
    return 0;
fail:
    return b; //@ finding: leak
    //@ step: in_macros: allocated here
    //@ step: in_macros: `IS_OTHER(name, "a")` is true
    //@ step: in_macros: `CHECK` jumps
    //@ step: in_macros: the function returns without releasing `text`
}
