// Conditions on the result.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int f(char **out, int n) { if (n < 0) return -1; *out = malloc(n); return *out ? 0 : -1; }
//@ contract: Stores a new block in `*out` when it returns 0, which `free` releases.
