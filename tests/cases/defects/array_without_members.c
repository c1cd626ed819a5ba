//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char **split(const char *text, size_t *count)
{
    char **parts = calloc(8, sizeof *parts);
    size_t n = 0;

    while (parts && *text && n < 8) {
        size_t len = strcspn(text, ",");
        parts[n++] = strndup(text, len); //@ finding: leak
        text += len + (text[len] == ',');
    }
    *count = n;
    return parts;
}

static void print_parts(const char *text)
{
    size_t count;
    char **parts = split(text, &count);

    if (!parts)
        return;
    for (size_t i = 0; i < count; i++)
        puts(parts[i]);
#ifdef FIXED
    for (size_t i = 0; i < count; i++)
        free(parts[i]);
#endif
    free(parts);
}

int main(void)
{
    print_parts("a,b,c,d");
    return 0;
}
