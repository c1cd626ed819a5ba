#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Returns the length of the first line, or minus errno. */
static int first_line(const char *path, char **line)
{
    char text[256];
    FILE *file = fopen(path, "r");

    if (!file)
        return -errno;
    if (!fgets(text, sizeof text, file))
        strcpy(text, "");
    fclose(file);
    if (!text[0] || !(*line = strdup(text)))
        return 0;
    return (int)strlen(text);
}

static void show_both(const char *one, const char *other)
{
    char *line = NULL;

    if (first_line(one, &line) > 0 && line) {
        printf("%zu\n", strlen(line));
        free(line);
    }
    if (first_line(other, &line) > 0 && line) {
        printf("%zu\n", strlen(line));
        free(line);
    }
}

int main(int argc, char **argv)
{
    show_both(argv[0], argv[argc - 1]);
    return 0;
}
//@ no-findings
