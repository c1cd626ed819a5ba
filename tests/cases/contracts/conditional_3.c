// Conditions on the result.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void g(void *); void f(char *p, int n) { if (n) g(p); }
//@ no-findings //@ at: f(
