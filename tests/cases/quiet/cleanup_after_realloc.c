// A callee may clean up after a failed realloc.
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct list { int *items; };
static int grow(struct list *l) { int *p = realloc(l->items, 64); if (!p) return -1; l->items = p; return 0; }
static void clear(struct list *l) { free(l->items); l->items = NULL; }
void f(struct list *l) { if (grow(l) < 0) clear(l); }
