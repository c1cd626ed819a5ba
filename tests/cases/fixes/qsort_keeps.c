//@ system-headers
#include <stdio.h>
#include <stdlib.h>
static const int *seen;
static int cmp(const void *a, const void *b) { seen = a; return *(int *)a - *(int *)b; }
static void f(void) { int *v = calloc(2, sizeof *v); if (!v) abort(); qsort(v, 2, sizeof *v, cmp); }
//@ finding: leak
//@ fix: needs-review: Add `free(v);`
int main(void) { f(); printf("%d\n", *seen); return 0; }
