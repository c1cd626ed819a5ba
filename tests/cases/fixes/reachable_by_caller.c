// A block that the caller can reach is not released under it.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void f(char **out, char **words) { for (; *words; words++) { *out = strdup(*words); } }
//@ finding: leak
//@ fix: none
