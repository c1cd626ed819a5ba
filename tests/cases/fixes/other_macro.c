//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef SHARE
#define DUP(s) (s)
#else
#define DUP(s) strdup(s)
#endif
static void f(void) { char *p = DUP("a"); puts(p); }
//@ finding: leak
//@ fix: needs-review: Add `free(p);`
int main(void) { f(); return 0; }
