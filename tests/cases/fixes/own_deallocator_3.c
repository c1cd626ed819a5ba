// The projects own deallocator is used.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void f(void) { FILE *in = fopen("a", "r"); if (!in) return; fflush(in);« fclose(in);» } int main(void) { f(); }
//@ finding: leak
//@ fix: safe
