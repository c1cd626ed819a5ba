//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int open_profile(const char *wanted)
{
    char *name = strdup("default"); //@ finding: leak

    if (wanted) {
#ifdef FIXED
        free(name);
#endif
        name = strdup(wanted);
    }
    if (!name)
        return -1;
    puts(name);
    free(name);
    return 0;
}

int main(int argc, char **argv)
{
    return open_profile(argv[1]);
}
