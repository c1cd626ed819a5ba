//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int join_words(const char *text)
{
    char *out = calloc(1, 64); //@ finding: leak
    int count = 0;

    if (!out)
        return -1;
    for (; *text; text++) {
        if (*text == ' ' && ++count == 4) {
#ifdef FIXED
            free(out);
#endif
            return -1;
        }
        out[strlen(out)] = *text;
    }
    puts(out);
    free(out);
    return count;
}

int main(int argc, char **argv)
{
    return join_words(argc > 1 ? "a b c d e f" : "a b") < 0;
}
