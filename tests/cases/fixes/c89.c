//@ system-headers
//@ flags: -std=c89 -pedantic-errors
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static int f(int a) { char *p = malloc(4);
 if (!p) return 0; strcpy(p, "a"); puts(p);
 return (int)strlen(p) + a; }
 //@ finding: leak
 //@ fix: safe: Add `free(p);`
int main(void) { printf("%d\n", f(1)); return 0; }
