//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>

struct item { struct item *next; int value; };

static struct item *cons(int value, struct item *next)
{
    struct item *item = malloc(sizeof *item); //@ finding: leak

    if (!item)
        exit(1);
    item->value = value;
    item->next = next;
    return item;
}

static int sum_to(int n)
{
    struct item *list = NULL;
    int sum = 0;

    for (int i = 1; i <= n; i++)
        list = cons(i, list);
    for (struct item *at = list; at; at = at->next)
        sum += at->value;
#ifdef FIXED
    while (list) {
        struct item *next = list->next;
        free(list);
        list = next;
    }
#else
    free(list);
#endif
    return sum;
}

int main(int argc, char **argv)
{
    printf("%d\n", sum_to(argc + 3));
    return 0;
}
