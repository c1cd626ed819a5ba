//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int first_long_word(char **words, int count)
{
    int found = -1;

    for (int i = 0; i < count; i++) {
        char *copy = strdup(words[i]); //@ finding: leak
        if (!copy)
            return -1;
        if (strlen(copy) > 2) {
            found = i;
#ifdef FIXED
            free(copy);
#endif
            break;
        }
        free(copy);
    }
    return found;
}

int main(int argc, char **argv)
{
    printf("%d\n", first_long_word(argv, argc));
    return 0;
}
