// A loop that frees a list leaves its head dangling.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *xcalloc(size_t size) { void *block = calloc(1, size); if (!block) abort(); return block; }

struct node { struct node *next; };
struct list { struct node *head; };
static void empty(struct list *list) {
    for (struct node *node = list->head, *next; node; node = next) { next = node->next; free(node); }
    //@ no: reclaimable list->head
    puts("done");
}
int main(void) {
    struct list *list = xcalloc(sizeof *list);
    list->head = xcalloc(sizeof *list->head);
    empty(list);
}
