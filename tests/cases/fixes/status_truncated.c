//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static char *kept;
static int add(char *k, int n) { if (n > 1) return 256; kept = k; return 0; }
static void f(int n) { char *k = strdup("a"); unsigned char rc = add(k, n); printf("%d\n", rc); }
//@ finding: leak
//@ fix: none
int main(int c, char **v) { f(c); if (kept) puts(kept); return 0; }
