//@ system-headers
#include <stdio.h>
#include <stdlib.h>
static void f(void) { FILE *o = fopen("x.tmp", "w"); if (!o) return; fputs("abc", o); }
//@ finding: leak
//@ fix: needs-review: Add `fclose(o);`
int main(void) { f(); FILE *i = fopen("x.tmp", "r"); printf("%d\n", fgetc(i)); fclose(i); return 0; }
