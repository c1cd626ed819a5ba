//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>

struct queue { struct job *head; };
struct job { struct job *next; int id; };

static int queue_push(struct queue *q, int id)
{
    struct job *job = malloc(sizeof *job); //@ finding: leak

    if (!job)
        return -1;
    job->id = id;
    job->next = q->head;
    q->head = job;
    return 0;
}

static struct job *queue_pop(struct queue *q)
{
    struct job *job = q->head;

    if (job)
        q->head = job->next;
    return job;
}

int main(int argc, char **argv)
{
    struct queue q = { NULL };
    struct job *job;

    queue_push(&q, 1);
    queue_push(&q, 2);
    queue_push(&q, 3);
    if (argc > 1)
#ifdef FIXED
        free(queue_pop(&q));
#else
        queue_pop(&q);
#endif
    while ((job = queue_pop(&q)) != NULL) {
        printf("%d\n", job->id);
        free(job);
    }
    return 0;
}
