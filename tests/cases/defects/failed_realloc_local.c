//@ clean-with: -DFIXED
#include <stdint.h>
#include <stdlib.h>

static int *squares(size_t count, size_t step)
{
    size_t cap = 2;
    int *all = malloc(cap * sizeof *all); //@ finding: leak

    for (size_t i = 0; all && i < count; i++) {
        if (i == cap) {
            cap += step;
            all = realloc(all, cap * sizeof *all);
            if (!all)
#ifdef FIXED
                exit(1);
#else
                return NULL;
#endif
        }
        all[i] = (int)(i * i);
    }
    return all;
}

int main(int argc, char **argv)
{
    free(squares(5, argc > 2 ? SIZE_MAX / 16 : 4));
    return 0;
}
