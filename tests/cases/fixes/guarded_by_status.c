// A status tells the paths that lose the block.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ADDED, FULL, PRESENT }; char *kept;
int add(char *key, int n) { if (n > 1) return FULL; if (n) return PRESENT; kept = key; return ADDED; }
void f(int n) { char *key = strdup("a"); int status = add(key, n); puts("");« if (status != ADDED) free(key);» }
//@ finding: leak
//@ fix: safe
