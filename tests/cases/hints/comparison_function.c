// A comparison function keeps only what it reads.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *xcalloc(size_t size) { void *block = calloc(1, size); if (!block) abort(); return block; }

struct row { char *key, *note; };
static int by_key(const void *a, const void *b) {
    return strcmp(((const struct row *)a)->key, ((const struct row *)b)->key);
}
int main(void) {
    struct row *rows = xcalloc(2 * sizeof *rows);
    char *key = strdup("key"), *note = strdup("note");
    for (int i = 0; i < 2; i++) { rows[i].key = key; rows[i].note = note; }
    puts(note);
    //@ hint: reclaimable note
    //@ no: reclaimable key
    qsort(rows, 2, sizeof *rows, by_key);
    //@ hint: reclaimable key
    puts("sorted");
}
