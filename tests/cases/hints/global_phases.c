// A global dies after the last phase that reads it.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *xcalloc(size_t size) { void *block = calloc(1, size); if (!block) abort(); return block; }

static char *table;
static int *counts;
static void load(void) { table = xcalloc(64); counts = xcalloc(64 * sizeof *counts); }
static void count(void) { for (int i = 0; i < 64; i++) counts[i] = table[i]; }
static void report(void) { printf("%d\n", counts[0]); }
static void unload(void) { free(table); free(counts); }
int main(void) {
    load();
    count();
    //@ hint: reclaimable table
    report();
    unload();
}
