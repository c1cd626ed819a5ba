// Arrays of pointers are spelled with a star.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *xcalloc(size_t size) { void *block = calloc(1, size); if (!block) abort(); return block; }

struct row { char *name; int score; };
int main(int argc, char **argv) {
    struct row **rows = xcalloc(argc * sizeof *rows);
    for (int i = 0; i < argc; i++) { rows[i] = xcalloc(sizeof **rows); rows[i]->name = strdup(argv[i]); }
    //@ --phase 1 | live: rows, rows[*], rows[*]->name
    for (int i = 0; i < argc; i++) { rows[i]->score = strlen(rows[i]->name); }
    //@ hint: dead rows[*]->name
    for (int i = 0; i < argc; i++) printf("%d\n", rows[i]->score);
}
