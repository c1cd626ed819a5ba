//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *last_error(const char *message)
{
    static char *saved;

    if (message) {
#ifdef FIXED
        free(saved);
#endif
        saved = strdup(message); //@ finding: leak
    }
    return saved ? saved : "none";
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++)
        last_error(argv[i]);
    puts(last_error(NULL));
    return 0;
}
