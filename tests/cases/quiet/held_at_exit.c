// What main or a global holds at exit is no leak.
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *name;
struct config { char *path; };
int main(int argc, char **argv) {
    struct config config = { strdup(argv[0]) };
    char *buffer = malloc(64);
    name = strdup(argv[0]);
    if (argc > 1)
        return 1;
    free(buffer);
}
