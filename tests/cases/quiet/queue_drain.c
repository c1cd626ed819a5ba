#include <stdlib.h>

struct node { struct node *next, **previous; };
struct queue { struct node *first, **last; };

void drain(struct queue *queue)
{
    struct node *node = queue->first;
    while (queue->first) {
        if (node->next)
            node->next->previous = node->previous;
        else
            queue->last = node->previous;
        *node->previous = node->next;
        free(node);
        node = queue->first;
    }
} //@ no-findings
