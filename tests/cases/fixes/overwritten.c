// An old value is released before it is overwritten.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

char *f(int n) { char *p = NULL; while (n--) { «free(p); »p = malloc(1); } return p; }
//@ finding: leak
//@ fix: safe
