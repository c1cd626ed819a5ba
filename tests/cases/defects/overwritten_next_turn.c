//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *longest(char **words, int count)
{
    char *best = NULL;

    for (int i = 0; i < count; i++) {
        if (best == NULL || strlen(words[i]) != strlen(best)) {
#ifdef FIXED
            free(best);
#endif
            best = strdup(words[i]); //@ finding: leak
        }
    }
    return best;
}

int main(int argc, char **argv)
{
    char *best = longest(argv, argc);

    printf("%d\n", best != NULL);
    free(best);
    return 0;
}
