// Branches that give up and copies in local structs are not worth a glance.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *xcalloc(size_t size) { void *block = calloc(1, size); if (!block) abort(); return block; }

struct view { char *bytes; };
int main(int argc, char **argv) {
    char *text = xcalloc(9), *more = malloc(9);
    if (!more) {
        //@ quiet: reclaimable text
        remove(argv[1]);
        free(text);
        return 1;
    }
    if (argc > 2) {
        fputs("usage", stderr);
        remove(argv[1]);
        free(text);
        return 2;
    }
    struct view view = { text };
    puts(view.bytes);
    //@ quiet: dead view.bytes
    puts(text);
    free(text);
}
