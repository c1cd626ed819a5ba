//@ system-headers
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <stdint.h>
static uintptr_t h;
static void f(void) { char *p = strdup("a"); uintptr_t x; memcpy(&x, &p, sizeof x); h = x; }
int main(void) { f(); puts((char *)h); return 0; }
