//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static void show(char **p) { puts(*p); }
static int f(void) { char *p = strdup("a"); __attribute__((cleanup(show))) char *q = p; return strlen(p); }
//@ finding: leak
//@ fix: none
int main(void) { printf("%d\n", f()); return 0; }
