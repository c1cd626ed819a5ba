//@ system-headers
#include <stdio.h>
#include <stdlib.h>
static int cmp(const void *a, const void *b) { return *(int *)a - *(int *)b; }
static void f(int n) { int *v = calloc(n, sizeof *v);
 if (!v) abort(); for (int i = 0; i < n; i++) v[i] = n - i; qsort(v, n, sizeof *v, cmp); printf("%d\n", v[0]); }
 //@ finding: leak
 //@ fix: safe: Add `free(v);`
int main(int c, char **v) { f(c + 5); return 0; }
