// The projects own deallocator is used.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int live;
static void *grab(size_t n) { live++; return malloc(n); }
static void release(void *p) { live--; free(p); }
void f(void) { char *p = grab(1); puts(p);« release(p);» }
//@ finding: leak
//@ fix: needs-review
//@ review: more than release
