// A pointer to const is cast.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void f(void) { const char *p = strdup("a"); puts(p);« free((void *)p);» }
//@ finding: leak
//@ fix: safe
