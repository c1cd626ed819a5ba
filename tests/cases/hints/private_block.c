// A block that has not escaped is unlike others from its site.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void keep(char *);
int main(int argc, char **argv) {
    for (int i = 0; i < argc; i++) {
        char *line = strdup(argv[i]);
        if (i % 2) { keep(line); continue; }
        puts(line);
        //@ hint: reclaimable line
        puts("next");
        free(line);
    }
}
