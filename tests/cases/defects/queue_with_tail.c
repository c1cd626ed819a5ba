//@ clean-with: -DFIXED
#include <stdlib.h>
#include <string.h>

struct message { struct message *next; char text[]; };
struct queue { struct message *head, **tail; int length; };

static void enqueue(struct queue *q, const char *text)
{
    struct message *m = malloc(sizeof *m + strlen(text) + 1);

    if (!m)
        return;
    strcpy(m->text, text);
    m->next = NULL;
    *q->tail = m;
    q->tail = &m->next;
    q->length++;
}

static struct message *dequeue(struct queue *q)
{
    struct message *m = q->head;

    if (m && !(q->head = m->next)) {
#ifdef FIXED
        q->tail = &q->head;
#endif
    }
    q->length -= m != NULL;
    return m;
}

int main(int argc, char **argv)
{
    struct queue q = { NULL, &q.head, 0 };

    enqueue(&q, "first");
    free(dequeue(&q));
    for (int i = 1; i < argc; i++)
        enqueue(&q, argv[i]); //@ finding: use-after-free
    while (q.head)
        free(dequeue(&q));
    return 0;
}
