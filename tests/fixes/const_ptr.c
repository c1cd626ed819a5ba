#include <stdio.h>
#include <stdlib.h>
#include <string.h>
// flags: -Werror
static void f(void) { const char *p = strdup("a");
 puts(p); }
int main(void) { f(); return 0; }
// fix: safe: Add `free(p);`
