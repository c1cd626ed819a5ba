// No hint reaches through a freed block.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *xcalloc(size_t size) { void *block = calloc(1, size); if (!block) abort(); return block; }

struct box { char *text; };
static char *unwrap(struct box *box) { char *text = box->text; free(box); return text; }
int main(void) {
    struct box *outer = xcalloc(sizeof *outer);
    outer->text = strdup("text");
    puts(unwrap(outer));
    //@ no: dead outer->text
    //@ no: reclaimable outer->text
    puts("done");
}
