//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static int f(const char *s) { char *p = strdup(s);
 int n = 0; for (char *t = strtok(p, " "); t; t = strtok(NULL, " ")) n++;
 return n; }
 //@ finding: leak
 //@ fix: safe: Add `free(p);`
int main(void) { printf("%d\n", f("a b c")); return 0; }
