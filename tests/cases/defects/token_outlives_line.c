//@ clean-with: -DFIXED
#include <stdlib.h>
#include <string.h>

static int is_command(const char *line, const char *name)
{
    char *copy = strdup(line);

    if (!copy)
        return 0;
    char *word = strtok(copy, " ");
#ifdef FIXED
    int same = word && strcmp(word, name) == 0;
    free(copy);
#else
    free(copy);
    int same = word && strcmp(word, name) == 0; //@ finding: use-after-free
#endif
    return same;
}

int main(void)
{
    return !is_command("quit now", "quit");
}
