/* Stores that look like kills and are not. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *xcalloc(size_t size)
{
    void *block = calloc(1, size);
    if (!block) {
        abort();
    }
    return block;
}

struct node { char *text; struct node *next; };

static void reset(struct node *a, struct node *b)
{
    a->text = NULL;
    puts(b->text);
}

int main(int argc, char **argv)
{
    (void)argv;
    struct node *nodes[2];
    for (int i = 0; i < 2; i++) {
        nodes[i] = xcalloc(sizeof(struct node));
        nodes[i]->text = strdup("text");
    }
    struct node *first = nodes[0], *second = nodes[1];
    //@ no: dead second->text
    reset(first, second);
    char *kept = strdup("kept");
    //@ no: dead kept
    //@ no: reclaimable kept
    if (argc > 9 && (kept = strdup("replaced"))) {
        puts("replaced");
    }
    puts(kept);
    struct node *ring = xcalloc(sizeof *ring);
    ring->text = strdup("ring");
    //@ no: dead ring->text
    ring->next = ring;
    puts(ring->next->next->text);
    return 0;
}
