// A member that is only lent to a record is not its destructors.
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct job { char *input, *shared; };
void submit(struct job *), wait_for_all(void);
void finish(struct job *job) { free(job->input); free(job); }
void run(void) {
    char *shared = malloc(8);
    struct job *job = calloc(1, sizeof *job);
    job->shared = shared;
    submit(job);
    wait_for_all();
    free(shared);
}
