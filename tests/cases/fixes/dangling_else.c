//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static void f(int a, int b) { char *p = strdup("a");
 if (a) if (b) return; else puts("x"); else puts("y"); free(p); }
 //@ finding: leak
 //@ fix: safe: Add `free(p);`
int main(int c, char **v) { f(c, c - 1); return 0; }
