#include <stdlib.h>

struct options;
void options_free(struct options *), options_fini(struct options *);

void discard(struct options *o)
{
    free(o); //@ finding: leak //@ message: the members of `o` leak, as it goes to `free` and not to `options_free`
}

void in_two_steps(struct options *o)
{
    options_fini(o);
    free(o);
}
//@ file: options.c
#include <stdlib.h>

struct options { char *name; };

void options_fini(struct options *o) { free(o->name); }

void options_free(struct options *o)
{
    options_fini(o);
    free(o);
}
