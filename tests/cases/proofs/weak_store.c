// A store that may be to another link kills nothing.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *xcalloc(size_t size) { void *block = calloc(1, size); if (!block) abort(); return block; }

struct node { char *text; };
static void reset(struct node *a, struct node *b) {
    puts(b->text);
    //@ no: dead b->text
    a->text = NULL;
    puts(b->text);
}
int main(void) {
    struct node *nodes[2];
    for (int i = 0; i < 2; i++) { nodes[i] = xcalloc(sizeof(struct node)); nodes[i]->text = strdup("text"); }
    reset(nodes[0], nodes[1]);
}
