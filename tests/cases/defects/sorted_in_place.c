//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void sort(char **words, int count)
{
    for (int i = 1; i < count; i++) {
        char *word = words[i];
        int j = i;
        for (; j > 0 && strcmp(words[j - 1], word) > 0; j--)
            words[j] = words[j - 1];
        words[j] = word;
    }
}

static int print_sorted(char **source, int count)
{
    char **words = calloc((size_t)count, sizeof *words); //@ finding: leak

    if (!words)
        return -1;
    for (int i = 0; i < count; i++)
        if (!(words[i] = strdup(source[i])))
            abort();
    sort(words, count);
    for (int i = 0; i < count; i++) {
        printf("%zu\n", strlen(words[i]));
        free(words[i]);
    }
#ifdef FIXED
    free(words);
#endif
    return 0;
}

int main(int argc, char **argv)
{
    return print_sorted(argv, argc) != 0;
}
