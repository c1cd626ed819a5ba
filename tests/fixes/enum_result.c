#include <stdio.h>
#include <stdlib.h>
#include <string.h>
enum { result = 4 };
#define BONUS result
static int f(const char *s) { char *p = strdup(s);
 return strlen(p) + BONUS; }
int main(void) { printf("%d\n", f("a")); return 0; }
// fix: safe: Add `free(p);`
