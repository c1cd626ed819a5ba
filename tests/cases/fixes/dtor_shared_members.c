//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct o { char *a, *b; };
static struct o *o_new(void) { struct o *o = malloc(sizeof *o); if (!o) abort(); o->a = o->b = strdup("a"); return o; }
//@ finding: double-free
void o_free(struct o *o) { free(o->a); free(o->b); free(o); }
static void f(void) { struct o *o = o_new(); puts(o->a); }
//@ finding: leak
//@ fix: none
int main(void) { f(); return 0; }
