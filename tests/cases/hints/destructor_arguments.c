// A structure is idle though its destructor takes more than it.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *xcalloc(size_t size) { void *block = calloc(1, size); if (!block) abort(); return block; }

struct node { struct node *next; char *value; };
struct list { struct node *head; };
static void list_free(struct list *list, void (*release)(void *)) {
    for (struct node *node = list->head, *next; node; node = next) {
        next = node->next;
        release(node->value);
        free(node);
    }
    free(list);
}
int main(void) {
    struct list *list = xcalloc(sizeof *list);
    list->head = xcalloc(sizeof *list->head);
    list->head->value = strdup("value");
    puts(list->head->value);
    //@ hint: idle list
    puts("done");
    list_free(list, free);
}
