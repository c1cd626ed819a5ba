// A branch that complains and clears up is not worth a glance.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *xcalloc(size_t size) { void *block = calloc(1, size); if (!block) abort(); return block; }

static void complain(const char *format, ...) { puts(format); }
int main(int argc, char **argv) {
    char *text = strdup("text"), **parts = xcalloc(argc * sizeof *parts);
    if (argc > 2) {
        //@ true: reclaimable text
        //@ quiet: reclaimable text
        fprintf(stderr, "too many\n");
        complain("%d", argc);
        for (int i = 0; i < argc; i++) free(parts[i]);
        free(text);
        return 1;
    }
    puts(text);
    free(text);
}
