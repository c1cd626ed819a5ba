//@ system-headers
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
static void f(void) { char *b = malloc(64); setvbuf(stdout, b, _IOFBF, 64); }
int main(void) { f(); puts("x"); fflush(stdout); return 0; }
