// A variable that some path leaves unset is initialised.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void f(int a) { char *p« = NULL»; if (!a || !(p = malloc(1)) || a > 1) «{ free(p); »return;« }» free(p); }
//@ finding: leak
//@ fix: safe
