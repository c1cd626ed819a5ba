/* Runs a queue of jobs. Open it in an editor to see marks and lifetimes, or try `heaplive ownership` on it. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct step {
    struct step *next;
    char *command;
};

struct job {
    struct job *next;
    char *name;
    char *source;
    struct step *steps;
    int priority;
};

struct queue {
    struct job *first;
};

static void *must(void *block)
{
    if (!block)
        exit(1);
    return block;
}

static char *slice(const char *text, size_t length)
{
    return memcpy(must(calloc(length + 1, 1)), text, length);
}

/* Reads "name;command;command". */
static struct job *job_parse(const char *line)
{
    struct job *job = must(calloc(1, sizeof *job));
    job->source = slice(line, strlen(line));
    job->name = slice(line, strcspn(line, ";"));
    while ((line = strchr(line, ';'))) {
        struct step *step = must(malloc(sizeof *step));
        line++;
        step->command = slice(line, strcspn(line, ";"));
        step->next = job->steps;
        job->steps = step;
        job->priority++;
    }
    return job;
}

static void job_retire(struct job *job)
{
    while (job->steps) {
        struct step *step = job->steps;
        job->steps = step->next;
        free(step->command);
        free(step);
    }
    free(job->source);
    free(job->name);
    free(job);
}

static void run_steps(const struct step *step)
{
    for (; step; step = step->next)
        puts(step->command);
}

static void postpone(struct queue *queue, struct job *job)
{
    job->next = queue->first;
    queue->first = job;
}

static char *timestamp(int tick)
{
    char *text = must(malloc(32));
    snprintf(text, 32, "tick %d", tick);
    return text;
}

static void submit(struct queue *queue, const char *line, int tick)
{
    struct job *job = job_parse(line);
    if (job->priority > 2) {
        postpone(queue, job);
        return;
    }
    printf("running %s\n", job->name);
    run_steps(job->steps);

    char *stamp = timestamp(tick);
    printf("finished at %s\n", stamp);
    free(stamp);
    job_retire(job);
}

int main(int argc, char **argv)
{
    struct queue queue = {NULL};
    for (int i = 1; i < argc; i++)
        submit(&queue, argv[i], i);
    while (queue.first) {
        struct job *late = queue.first;
        queue.first = late->next;
        printf("running %s late\n", late->name);
        run_steps(late->steps);
        job_retire(late);
    }
    return 0;
}
