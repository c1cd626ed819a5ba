#include <stdlib.h>
#include <string.h>
//@ degraded: syntax

struct job { char *name; int size; };

static char *text_load(void) //@ marks: → new
{
    return strdup("text");
}

int run(struct job *job) //@ at: job)
//@ says: `job` comes from the caller.
//@ says: Read from here on:
//@ says: - `job->size` (line 22)
//@ says: More may be read: there is a syntax error near line 22.
{
    char *body = text_load(); //@ marks: new
    free(body);

    if (job->
    return job->size;
}
