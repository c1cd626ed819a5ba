//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static char *kept = "";
#ifdef KEEP
static void note(char *p) { kept = p; }
#else
static void note(char *p) { puts(p); }
#endif
static void f(void) { char *p = strdup("a"); note(p); }
//@ finding: leak
//@ fix: needs-review: Add `free(p);`
int main(void) { f(); puts(kept); return 0; }
