// No release is offered where some path would be harmed.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void f(int a) { char b[4], *p = a ? malloc(9) : b; puts(p); }
//@ finding: leak
//@ fix: none
