// To avoid. The fix calls a destructor that unlinks its node, on a path where the node was never linked.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct node { struct node *prev, *next; };
static struct node *node_new(void) { return calloc(1, sizeof(struct node)); }
static void node_free(struct node *n)
{
    n->prev->next = n->next;
    n->next->prev = n->prev;
    free(n);
}
static int add(struct node *head, int value)
{
    struct node *n = node_new();
    if (!n)
        return -1;
    if (value < 0)
        return -1;
        //@ finding: leak
        //@ fix: safe: Add `free(n);`
    n->next = head->next;
    n->prev = head;
    head->next->prev = n;
    head->next = n;
    return 0;
}
int main(void)
{
    struct node head = { &head, &head };
    printf("%d\n", add(&head, 1));
    printf("%d\n", add(&head, -1));
    node_free(head.next); //@ finding: invalid-free
    return 0;
}
