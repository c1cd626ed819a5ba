//@ system-headers
#include <stdio.h>
#include <stdlib.h>
static int f(FILE *in) { char *l = NULL; size_t c = 0; int n = 0; while (getline(&l, &c, in) > 0) {
 if (*l == '#') return -1; n++; } free(l); return n; }
 //@ finding: leak
 //@ fix: safe: Add `free(l);`
int main(void) { char t[] = "a\n#\n"; FILE *in = fmemopen(t, 4, "r"); printf("%d\n", f(in)); fclose(in); return 0; }
