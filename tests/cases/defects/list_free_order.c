//@ clean-with: -DFIXED
#include <stdlib.h>

struct item { struct item *next; int value; };

static void push(struct item **list, int value)
{
    struct item *item = malloc(sizeof *item);

    if (!item)
        exit(1);
    *item = (struct item){ *list, value };
    *list = item;
}

static void list_free(struct item *list)
{
#ifdef FIXED
    for (struct item *next; list; list = next) {
        next = list->next;
        free(list);
    }
#else
    for (; list; list = list->next) //@ finding: use-after-free
        free(list);
#endif
}

int main(void)
{
    struct item *list = NULL;

    push(&list, 1);
    push(&list, 2);
    push(&list, 3);
    push(&list, 4);
    push(&list, 5);
    list_free(list);
    return 0;
}
