// The callers of a library may use what they can reach.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *xcalloc(size_t size) { void *block = calloc(1, size); if (!block) abort(); return block; }

struct box { char *text; };
char *exported;
static char *cache;
const char *cached(void) { return cache; }
struct box *fill(struct box *given) {
    struct box *made = xcalloc(sizeof *made);
    made->text = strdup("a");
    //@ no: dead made->text
    given->text = strdup("b");
    //@ no: dead given->text
    exported = strdup("c");
    cache = strdup("d");
    puts("wait");
    //@ never: reclaimable exported
    //@ never: reclaimable cache
    return made;
}
