//@ system-headers
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
static int n;
static char *mk(void) { char *p; if (asprintf(&p, "%d", ++n) < 0) abort(); return p; }
static void f(void) { printf("%d %s\n", n, mk()); }
//@ finding: leak
//@ fix: none
int main(void) { f(); return 0; }
