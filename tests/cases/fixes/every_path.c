// Every path that leaks gets a release.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void f(int a) { char *p = malloc(1); if (a == 1) { «free(p); »return; } if (a == 2) { «free(p); »return; } free(p); }
//@ finding: leak
//@ fix: safe
