//@ system-headers
#include <stdio.h>
#include <stdlib.h>
static int f(size_t n) { char *p = malloc(4); if (!p) return 0; char *q = realloc(p, n); if (!q) return -1; free(q); return 1; }
//@ finding: leak
//@ fix: needs-review: Add `free(p);`
int main(int c, char **v) { printf("%d\n", f(c - 1)); return 0; }
