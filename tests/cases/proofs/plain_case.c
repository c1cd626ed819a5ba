// The plain case has the hint that the others forbid.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *xcalloc(size_t size) { void *block = calloc(1, size); if (!block) abort(); return block; }

struct box { char *text; };
int main(void) {
    struct box *box = xcalloc(sizeof *box);
    box->text = strdup("text");
    puts(box->text);
    //@ true: reclaimable box->text
}
