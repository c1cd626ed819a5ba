// An ignored result is passed to its releaser.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

char *make(void) { return malloc(1); } void f(int a) { if (a) «free(»make()«)»; }
//@ finding: leak
//@ fix: safe
