//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
typedef int count;
static count f(const char *s) { int count = 2; char *p = strdup(s); return strlen(p) + count; }
//@ finding: leak
//@ fix: none
int main(void) { printf("%d\n", f("a")); return 0; }
