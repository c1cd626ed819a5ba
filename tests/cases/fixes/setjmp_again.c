//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <setjmp.h>
static jmp_buf j; static int n;
static void f(void) { char *p = strdup("a"); setjmp(j); puts(p); if (n++ < 1) { longjmp(j, 1); } }
//@ finding: leak
//@ fix: needs-review: Add `free(p);`
int main(void) { f(); return 0; }
