//@ system-headers
#include <stdio.h>
#include <stdlib.h>
struct o { FILE *f; };
static struct o *o_new(void) { struct o *o = malloc(sizeof *o); if (!o) abort(); o->f = fopen("z.tmp", "w"); if (!o->f) abort(); return o; }
void o_free(struct o *o) { fclose(o->f); free(o); }
static void f(void) { struct o *o = o_new(); fprintf(o->f, "a"); }
//@ finding: leak
//@ fix: needs-review: Add `o_free(o);`
int main(void) { f(); FILE *i = fopen("z.tmp", "r"); printf("%d\n", getc(i)); fclose(i); return 0; }
