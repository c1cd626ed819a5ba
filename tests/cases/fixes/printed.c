//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static char text[64];
static void f(void) { char *p = strdup("a"); snprintf(text, sizeof text, "%s %p", p, (void *)p); }
//@ finding: leak
//@ fix: needs-review: Add `free(p);`
int main(void) { f(); char *q; sscanf(text, "a %p", (void **)&q); puts(q); return 0; }
