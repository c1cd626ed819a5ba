//@ clean-with: -DFIXED
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { UPPER = 1, QUOTE = 2 };

static void emit(const char *word, unsigned flags)
{
    char *copy = NULL;

    if (flags & UPPER) {
        copy = strdup(word); //@ finding: leak
        if (!copy)
            return;
        copy[0] = (char)toupper((unsigned char)copy[0]);
        word = copy;
    }
    printf(flags & QUOTE ? "'%s'\n" : "%s\n", word);
#ifdef FIXED
    if (flags & UPPER)
#else
    if (flags & QUOTE)
#endif
        free(copy);
}

int main(int argc, char **argv)
{
    emit("word", (unsigned)argc);
    return 0;
}
