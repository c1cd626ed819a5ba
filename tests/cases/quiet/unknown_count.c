// A reference count that is not known decides nothing.
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct object { int refs, size; };
static void unref(struct object *o) { if (--o->refs == 0) free(o); }
int f(struct object *o) { unref(o); unref(o); return o->size; }
