//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static const char *first = "";
static void f(int c) { char *copy = strdup("a,b"), *t; while ((t = strsep(&copy, ","))) if (c > 1 && *t == 'b') first = t; free(copy); }
//@ finding: leak
//@ fix: none
int main(int c, char **v) { f(c); puts(first); return 0; }
