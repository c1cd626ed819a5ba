//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char **words_of(const char *text)
{
    char **all = NULL;
    size_t n = 0;

    for (;;) {
        char **grown = realloc(all, (n + 1) * sizeof *all);
        if (!grown)
            abort();
        all = grown;
        if (!*text)
            break;
        all[n++] = strndup(text++, 1); //@ finding: leak
    }
    all[n] = NULL;
    return all;
}

static void words_free(char **all)
{
#ifdef FIXED
    for (char **at = all; *at; at++)
        free(*at);
#endif
    free(all);
}

int main(void)
{
    char **all = words_of("abcd");

    puts(all[0]);
    words_free(all);
    return 0;
}
