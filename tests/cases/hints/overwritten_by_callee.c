// A link is dead until a callee overwrites it.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *xcalloc(size_t size) { void *block = calloc(1, size); if (!block) abort(); return block; }

struct cache { char *entry; };
static void refill(struct cache *cache) { cache->entry = strdup("new"); }
int main(int argc, char **argv) {
    for (int i = 0; i < argc; i++) {
        struct cache *cache = xcalloc(sizeof *cache);
        cache->entry = strdup(argv[i]);
        puts(cache->entry);
        //@ hint: dead cache->entry
        puts("waiting");
        refill(cache);
        puts(cache->entry);
    }
}
