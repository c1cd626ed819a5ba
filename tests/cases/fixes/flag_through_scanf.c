//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static char *kept = "";
static void f(const char *t) { int n = 0; char *p = strdup("a"); sscanf(t, "%d", &n); if (n) kept = p; }
//@ finding: leak
//@ fix: none
int main(int c, char **v) { f(c > 1 ? "0" : "1"); puts(kept); return 0; }
