//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
//@ flags: -Werror
static void f(void) { const char *p = strdup("a");
 puts(p); }
 //@ finding: leak
 //@ fix: safe: Add `free(p);`
int main(void) { f(); return 0; }
