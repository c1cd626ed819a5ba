//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static int depth(const char *s) { return *s ? 1 + depth(s + 1) : 0; }
static void f(void) { char *p = strdup("abc");
 printf("%d\n", depth(p)); }
 //@ finding: leak
 //@ fix: safe: Add `free(p);`
int main(void) { f(); return 0; }
