//@ clean-with: -DFIXED
#include <stdlib.h>
#include <string.h>

struct list { struct cell *head; void (*drop)(void *); };
struct cell { struct cell *next; void *data; };

static void list_init(struct list *l, void (*drop)(void *))
{
    l->head = NULL;
    l->drop = drop;
}

static void list_add(struct list *l, void *data)
{
    struct cell *c = malloc(sizeof *c);

    if (!c)
        abort();
    c->data = data;
    c->next = l->head;
    l->head = c;
}

static void list_clear(struct list *l)
{
    while (l->head) {
        struct cell *c = l->head;
        l->head = c->next;
        if (l->drop)
            l->drop(c->data);
        free(c);
    }
}

int main(void)
{
    struct list names, labels;

    list_init(&labels, free);
#ifdef FIXED
    list_init(&names, free);
#else
    list_init(&names, NULL);
#endif
    list_add(&labels, strdup("first"));
    list_add(&names, strdup("second")); //@ finding: leak
    list_clear(&names);
    list_clear(&labels);
    return 0;
}
