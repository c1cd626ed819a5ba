//@ system-headers
#include <stdio.h>
#include <string.h>
static void f(void) { char *p = strdup("a"); puts(p); }
//@ finding: leak
//@ fix: none
#include <stdlib.h>
int main(void) { f(); return 0; }
