//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <errno.h>
struct o { int v; };
static struct o *o_new(void) { return calloc(1, sizeof(struct o)); }
void o_free(struct o *o) { errno = 0; free(o); }
static int f(void) { struct o *o = o_new(); if (!o) return 0; errno = EINVAL; return -1; }
//@ finding: leak
//@ fix: needs-review: Add `o_free(o);`
int main(void) { f(); printf("%d\n", errno); return 0; }
