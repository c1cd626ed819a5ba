// A member is seen to be released however far away its record is.
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct client { char *name; };
struct level { struct level *down; struct client *client; };
void name_it(struct client *c) { c->name = strdup(""); }
void drop(struct level *top) {
    struct client *c = top->down->down->down->down->down->client;
    free(c->name);
    free(c);
}
