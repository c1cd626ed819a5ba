// A branch that has no use for a block says so at its brace.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv) {
    char *help = strdup(argv[0]);
    if (argc < 2) {
        puts(help);
    } else {
        //@ hint: reclaimable help
        for (int i = 1; i < argc; i++) puts(argv[i]);
    }
    free(help);
}
