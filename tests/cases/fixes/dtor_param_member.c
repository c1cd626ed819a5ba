//@ system-headers
#include <stdio.h>
#include <stdlib.h>
struct o { char *s; };
static struct o *o_new(char *s) { struct o *o = malloc(sizeof *o); if (!o) abort(); o->s = s; return o; }
void o_free(struct o *o) { free(o->s); free(o); }
static void f(char *s) { struct o *o = o_new(s); puts(o->s); }
//@ finding: leak
//@ fix: safe: Add `free(o);`
int main(int c, char **v) { char b[] = "x"; f(b); return 0; }
