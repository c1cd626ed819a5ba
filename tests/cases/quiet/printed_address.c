// Printing a released address is no use.
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void f(int *p) { free(p); printf("freed %p", (void *)p); }
