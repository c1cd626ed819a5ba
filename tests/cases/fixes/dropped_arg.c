//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef TRACE
#define T(x) (last = (x))
#else
#define T(x)
#endif
static char *last = "";
static void f(void) { char *p = strdup("a"); T(p); puts(p); }
//@ finding: leak
//@ fix: needs-review: Add `free(p);`
int main(void) { f(); puts(last); return 0; }
