// No release is offered where some path would be harmed.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

char *kept; void f(int a) { char *p = malloc(1); a ? kept = p : 0; }
//@ finding: leak
//@ fix: none
