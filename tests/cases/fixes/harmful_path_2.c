// No release is offered where some path would be harmed.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void f(void) { char *p = strdup("ab") + 1; puts(p); }
//@ finding: leak
//@ fix: none
