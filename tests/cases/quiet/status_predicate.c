#include <stdio.h>
#include <stdlib.h>

/* A result is a size, or one of the last few values of size_t. */
#define FAULT(n) ((size_t)-(n))
static unsigned is_fault(size_t result) { return result > FAULT(100); }

struct tally { int *bucket; };

static size_t tally_reserve(struct tally *t, size_t buckets)
{
    t->bucket = calloc(buckets, sizeof *t->bucket);
    if (!t->bucket)
        return FAULT(12);
    return 0;
}

struct tally *tally_new(size_t buckets)
{
    struct tally *t = malloc(sizeof *t);

    if (!t)
        return NULL;
    if (is_fault(tally_reserve(t, buckets))) {
        free(t);
        return NULL;
    }
    return t;
}

int main(int argc, char **argv)
{
    struct tally *t = tally_new((size_t)argc);

    if (!t)
        return 1;
    printf("%s %d\n", argv[0], t->bucket[0]);
    free(t->bucket);
    free(t);
    return 0;
}
//@ no-findings
