//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static void f(void) { char *b = strdup("A=b"); putenv(b); }
//@ finding: leak
//@ fix: none
int main(void) { f(); puts(getenv("A")); return 0; }
