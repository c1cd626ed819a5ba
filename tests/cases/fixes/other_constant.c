//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifndef COPY
#define COPY 1
#endif
static void f(char *s) { char *p = COPY ? strdup(s) : s; puts(p); }
//@ finding: leak
//@ fix: needs-review: Add `free(p);`
int main(void) { f("a"); return 0; }
