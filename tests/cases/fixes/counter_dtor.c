//@ system-headers
#include <stdio.h>
#include <stdlib.h>
static int live;
struct o { int v; };
static struct o *o_new(void) { live++; return calloc(1, sizeof(struct o)); }
static void o_free(struct o *o) { live--; free(o); }
static void f(int e) { struct o *o = o_new(); if (e) return; o_free(o); }
//@ finding: leak
//@ fix: needs-review: Add `o_free(o);`
int main(void) { f(0); f(1); printf("%d\n", live); return 0; }
