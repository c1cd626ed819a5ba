// An unknown function may keep its argument and all that it reaches.
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct box { char *text; };
void keep(void *);
void direct(void) { keep(malloc(1)); }
void inside(void) { struct box b = { malloc(1) }; keep(&b); }
void later(void) { struct box *b = malloc(sizeof *b); keep(b); b->text = malloc(1); }
