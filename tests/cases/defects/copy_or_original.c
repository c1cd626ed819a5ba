//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *normalised(char *path)
{
    return path[0] == '/' ? path : strdup("/cwd"); //@ finding: leak
}

static void visit(char *path)
{
    char *full = normalised(path);

    if (full)
        puts(full);
#ifdef FIXED
    if (full != path)
        free(full);
#endif
}

int main(int argc, char **argv)
{
    char root[] = "/";

    visit(argc > 1 ? argv[1] : root);
    return 0;
}
