//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
enum { result = 4 };
#define BONUS result
static int f(const char *s) { char *p = strdup(s);
 return strlen(p) + BONUS; }
 //@ finding: leak
 //@ fix: safe: Add `free(p);`
int main(void) { printf("%d\n", f("a")); return 0; }
