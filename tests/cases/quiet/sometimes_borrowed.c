// A member that is sometimes borrowed or emptied first is not demanded of a destructor.
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct option { char *name, *value; };
void name_it(struct option *o, char *name, int copy) { if (copy) o->name = strdup(name); else o->name = name; }
void set(struct option *o) { o->value = malloc(1); }
void unset(struct option *o) { free(o->value); o->value = NULL; }
void option_free(struct option *o) { free(o); }
