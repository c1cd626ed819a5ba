// A shared exit is left alone when other paths have released the block.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int f(int a) { char *p = malloc(1); if (a) { «free(p); »goto out; } free(p); out: return a; }
//@ finding: leak
//@ fix: safe
