//@ clean-with: -DFIXED
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *trimmed(const char *line)
{
    while (isspace((unsigned char)*line))
        line++;
    return strdup(line);
}

int main(void)
{
    static const char *const lines[] = { "a = 1", "  # note", "b = 2", NULL };

    for (const char *const *at = lines; *at; at++) {
        char *line = trimmed(*at); //@ finding: leak
        if (line == NULL)
            return 1;
        if (line[0] == '#') {
#ifdef FIXED
            free(line);
#endif
            continue;
        }
        puts(line);
        free(line);
    }
    return 0;
}
