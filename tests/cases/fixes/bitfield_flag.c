//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static char *kept = "";
struct s { unsigned a : 1, b : 1; };
static void f(int c) { struct s s = { 0, 0 }; char *p = strdup("a"); s.a = c & 1; s.b = 0; if (s.a) kept = p; }
//@ finding: leak
//@ fix: none
int main(int c, char **v) { f(c); puts(kept); return 0; }
