//@ system-headers
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static char *rest;
static long f(const char *s) { char *p = strdup(s); long n = strtol(p, &rest, 10); return n; }
int main(void) { printf("%ld\n", f("12ab")); puts(rest); return 0; }
