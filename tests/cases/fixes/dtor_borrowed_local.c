//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct o { char *s; };
static struct o *o_new(void) { return calloc(1, sizeof(struct o)); }
void o_free(struct o *o) { free(o->s); free(o); }
static void f(void) { char *s = strdup("a"); struct o *o = o_new(); if (!o) abort(); o->s = s; { puts(o->s); } o = NULL; puts(s); free(s); }
//@ finding: leak
//@ fix: safe: Add `free(o);`
int main(void) { f(); return 0; }
