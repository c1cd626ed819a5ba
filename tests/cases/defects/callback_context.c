//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>

struct tally { int total; };

static void for_each(const int *values, size_t count, void (*visit)(int, void *), void *context)
{
    for (size_t i = 0; i < count; i++)
        visit(values[i], context);
}

static void add(int value, void *context)
{
    ((struct tally *)context)->total += value;
}

static int total(const int *values, size_t count)
{
    struct tally *t = calloc(1, sizeof *t); //@ finding: leak

    if (!t)
        return -1;
    for_each(values, count, add, t);
#ifdef FIXED
    int sum = t->total;
    free(t);
    return sum;
#else
    return t->total;
#endif
}

int main(void)
{
    printf("%d\n", total((int[]){ 1, 2, 3 }, 3));
    return 0;
}
