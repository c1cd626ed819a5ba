//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>

static int smooth(int turns)
{
    int *current = calloc(8, sizeof *current);
    int *next = calloc(8, sizeof *next); //@ finding: leak

    if (!current || !next)
        abort();
    while (turns-- > 0) {
        for (int i = 1; i < 8; i++)
            next[i] = current[i - 1] + 1;
        int *old = current;
        current = next;
#ifdef FIXED
        next = old;
#else
        free(old);
        next = calloc(8, sizeof *next);
        if (!next)
            abort();
#endif
    }
    int last = current[7];
    free(current);
#ifdef FIXED
    free(next);
#endif
    return last;
}

int main(int argc, char **argv)
{
    printf("%d\n", smooth(argc - 1));
    return 0;
}
