// A recursive callee that only reads is no obstacle.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int length(const char *s) { return *s ? 1 + length(s + 1) : 0; }
void f(void) { char *p = strdup("ab"); length(p);« free(p);» }
//@ finding: leak
//@ fix: safe
