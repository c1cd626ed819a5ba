// A block that is released after a failed realloc is not lost.
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct tile { int *data; };
void complain(struct tile *);
int grow(struct tile *t) {
    int *data = realloc(t->data, 99);
    if (!data) { complain(t); free(t->data); t->data = NULL; return 0; }
    t->data = data;
    return 1;
}
