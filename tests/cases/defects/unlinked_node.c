#include <stdlib.h>

struct job { struct job *next; int id; };
struct queue { struct job *first; };

void add(struct queue *q, int id)
{
    struct job *job = malloc(sizeof *job);
    if (!job)
        abort();
    job->id = id;
    job->next = q->first;
    q->first = job;
}

void cancel(struct queue *q) { q->first = q->first->next; } //@ finding: leak

void both(struct queue *q)
{
    add(q, 1);
    cancel(q);
}
