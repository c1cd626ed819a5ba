//@ clean-with: -DFIXED
#include <stdlib.h>

struct node { struct node *next; int value; };

static void append(struct node **list, int value)
{
    while (*list)
        list = &(*list)->next;
    if (!(*list = calloc(1, sizeof **list))) //@ finding: leak
        abort();
    (*list)->value = value;
}

static struct node *reverse(struct node *list)
{
    struct node *done = NULL;

    while (list) {
        struct node *next = list->next;
        list->next = done;
        done = list;
        list = next;
    }
    return done;
}

static void remove_odd(struct node **link)
{
    while (*link) {
        struct node *n = *link;
        if (n->value % 2) {
            *link = n->next;
#ifdef FIXED
            free(n);
#endif
        } else {
            link = &n->next;
        }
    }
}

int main(int argc, char **argv)
{
    struct node *list = NULL;

    for (int i = argc; i < 4; i++)
        append(&list, i);
    remove_odd(&list);
    list = reverse(list);
    for (struct node *next; list; list = next) {
        next = list->next;
        free(list);
    }
    return 0;
}
