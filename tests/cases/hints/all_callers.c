// A hint in a callee holds for all its callers.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *xcalloc(size_t size) { void *block = calloc(1, size); if (!block) abort(); return block; }

struct job { char *input, *log; };
static void run(struct job *job) {
    puts(job->input);
    //@ hint: dead job->input
    //@ hint: reclaimable job->input
    puts(job->log);
    //@ never: dead job->log
    //@ never: reclaimable job->log
    puts("done");
}
static struct job *start(void) {
    struct job *job = xcalloc(sizeof *job);
    job->input = strdup("in");
    job->log = strdup("log");
    return job;
}
int main(void) {
    struct job *first = start(), *second = start();
    run(first);
    run(second);
    return second->log[0];
}
