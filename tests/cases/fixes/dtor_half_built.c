//@ system-headers
#include <stdio.h>
#include <stdlib.h>
struct o { char **v; int n; };
static void o_free(struct o *o) { for (int i = 0; i < o->n; i++) free(o->v[i]); free(o->v); free(o); }
static struct o *o_alloc(void) { return calloc(1, sizeof(struct o)); }
static int f(int n) { struct o *o = o_alloc(); if (!o) return 0; o->n = n; if (n > 1) return -1; o->v = calloc(n, sizeof *o->v); o_free(o); return 0; }
//@ finding: leak
//@ fix: safe: Add `free(o);`
int main(int c, char **v) { printf("%d\n", f(c)); return 0; }
