#include <stdio.h>
#include <stdlib.h>

struct step { struct step *next; char *command; };
struct job { struct step *steps; char *name, *source; int size; };

static void run_steps(struct step *step)
{
    for (; step; step = step->next)
        puts(step->command);
}

static void job_free(struct job *job)
{
    free(job->name);
    free(job->source);
    free(job);
}

void run(struct job *job) //@ at: job)
//@ says: `job` is owned here: handed over by the caller, freed on line 29.
//@ says: Read from here on:
//@ says: - `job->size`, `job->name` (line 27), `job->steps` (line 28)
//@ says: - `job->steps(->next)*->command` (line 10, in `run_steps`)
//@ says: - and 1 more path in `job_free`
{
    printf("%d %s\n", job->size, job->name);
    run_steps(job->steps);
    job_free(job);
}

void set(int *out)
{
    *out = 1; //@ at: out
    //@ says: `out` is borrowed from the caller.
    //@ says: Next used on line 34.
}

int first(struct job *job)
{
    char *name = NULL, *later; //@ at: later
    //@ says: `later` has no value yet, and later comes from `name + 1` (line 49).
    //@ says: Read once it is set:
    //@ says: - `*later` (line 50)
    name = job->name; //@ at: name
    //@ says: `name` is borrowed from `job->name` (line 45).
    //@ says: Read from here on:
    //@ says: - `name[*]` (line 50)
    later = name + 1;
    return *later + name[job->size];
}

void trace(struct job *job) //@ at: job)
//@ says: `job` is borrowed from the caller.
//@ says: It is next named on line 58, which this build does not evaluate.
{
#ifdef TRACE
    puts(job->name); //@ at: job
#endif
}

void ignore(struct job *job) {} //@ at: job)
//@ says: `job` is borrowed from the caller.
//@ says: Nothing is read through `job` from here on.

void elsewhere(struct job *);
void hand_on(struct job *job) { elsewhere(job); } //@ at: job)
//@ says: `job` comes from the caller.
//@ says: Next used on line 67.
//@ says: More may be read: it goes to `elsewhere`, which has no source (line 67).
