//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static char *save;
static void f(void) { char *p = strdup("a b"); puts(strtok_r(p, " ", &save)); }
//@ finding: leak
//@ fix: needs-review: Add `free(p);`
int main(void) { f(); puts(strtok_r(NULL, " ", &save)); return 0; }
