// Conditions on the result.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

char *slot; int f(char *p) { if (slot) return 0; slot = p; return 1; }
//@ contract: Keeps `p` when it returns 1.
