// A function with a syntax error keeps what it is given.
//@ degraded: syntax
//@ no-findings
#include <string.h>
static void broken(char *p) { p +* ; ) }
void f(void) { broken(strdup("x")); }
