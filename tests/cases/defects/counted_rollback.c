//@ clean-with: -DFIXED
#include <stdlib.h>
#include <string.h>

static int load_all(char **names, int count)
{
    char *copies[8];
    int loaded, rc = 0;

    for (loaded = 0; loaded < count && loaded < 8; loaded++) {
        copies[loaded] = strdup(names[loaded]); //@ finding: leak
        if (!copies[loaded] || copies[loaded][0] == 't') {
#ifdef FIXED
            free(copies[loaded]);
            rc = -1;
            break;
#else
            return -1;
#endif
        }
    }
    while (loaded--)
        free(copies[loaded]);
    return rc;
}

int main(int argc, char **argv)
{
    return load_all(argv, argc) != 0;
}
