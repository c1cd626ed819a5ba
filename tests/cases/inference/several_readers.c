// A pointer to one of several readers borrows.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int narrow(char *p) { return *p != 0; }
static int wide(char *p) { return *p < 0 ? 2 : 1; }
static char *last;
static int keeper(char *p) { last = p; return 0; }
int (*width)(char *) = narrow, (*visit)(char *) = narrow;
void configure(void) { width = wide; visit = keeper; }
int f(void) { char *p = strdup("x"); return p ? width(p) : 0; } //@ finding: leak
int g(void) { char *p = strdup("x"); return p ? visit(p) : 0; }
