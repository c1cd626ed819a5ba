// A block that needs a null argument leaks only where one is passed.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
static char *fill(char *to) { if (!to) to = malloc(8); if (to) *to = 0; return to; }
void f(char *buffer) { fill(buffer); fill(buffer); getcwd(buffer, 8); }
void g(void) { fill(NULL); } //@ finding: leak
