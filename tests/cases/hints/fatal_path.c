// An error path that never returns does not count.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void die(char *reason) { free(reason); exit(1); }
int main(int argc, char **argv) {
    char *text = strdup(argv[0]);
    if (argc > 9) die(text);
    puts(text);
    //@ hint: reclaimable text
    puts("done");
}
