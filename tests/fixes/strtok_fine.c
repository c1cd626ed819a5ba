#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static int f(const char *s) { char *p = strdup(s);
 int n = 0; for (char *t = strtok(p, " "); t; t = strtok(NULL, " ")) n++;
 return n; }
int main(void) { printf("%d\n", f("a b c")); return 0; }
// fix: safe: Add `free(p);`
