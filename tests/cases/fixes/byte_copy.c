//@ system-headers
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static char store[8];
static void f(void) { char *p = strdup("a"); for (int i = 0; i < 8; i++) store[i] = ((char *)&p)[i]; }
int main(void) { f(); char *q; memcpy(&q, store, 8); puts(q); return 0; }
