// A member that some setter clears is still the destructors to release.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct output { char *name, *image; };
void choose(struct output *o) { o->image = strdup("a"); }
void supersede(struct output *o) { free(o->image); o->image = NULL; }
void output_free(struct output *o) { free(o->name); free(o); } //@ finding: leak
