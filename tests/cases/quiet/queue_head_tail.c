#include <stdio.h>
#include <stdlib.h>

struct job { int id; struct job *next; };
/* `first` and `last` are null together. */
struct queue { struct job *first, *last; };

static void queue_add(struct queue *q, int id)
{
    struct job *job = calloc(1, sizeof *job);

    if (!job)
        return;
    job->id = id;
    if (!q->first) {
        q->first = q->last = job;
    } else {
        if (q->last)
            q->last->next = job;
        q->last = job;
    }
}

void queue_fill(struct queue *q, int count)
{
    for (int i = 0; i < count; i++)
        queue_add(q, i);
}

int main(int argc, char **argv)
{
    struct queue q = { NULL, NULL };

    queue_fill(&q, argc);
    while (q.first) {
        struct job *next = q.first->next;

        printf("%s\n", argv[q.first->id]);
        free(q.first);
        q.first = next;
    }
    return 0;
}
//@ no-findings
