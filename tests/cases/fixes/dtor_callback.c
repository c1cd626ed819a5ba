//@ system-headers
#include <stdio.h>
#include <stdlib.h>
struct o { void (*done)(void); };
static void hi(void) { puts("done"); }
static struct o *o_new(void) { struct o *o = malloc(sizeof *o); if (!o) abort(); o->done = hi; return o; }
static void o_free(struct o *o) { o->done(); free(o); }
static void f(int e) { struct o *o = o_new(); if (e) return; o_free(o); }
//@ finding: leak
//@ fix: needs-review: Add `o_free(o);`
int main(void) { f(0); f(1); return 0; }
