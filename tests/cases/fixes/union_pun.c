//@ system-headers
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static long saved;
static void f(void) { union { char *p; long n; } u; char *p = strdup("a"); u.p = p; saved = u.n; }
int main(void) { f(); puts((char *)saved); return 0; }
