// A release that a global flag may turn off happens.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int exiting;
static void release(void *p) { if (p && !exiting) free(p); }
void f(char *old) { release(old); char *p = malloc(1); release(p); }
void g(void) { char *p = malloc(1); if (!p) return; exiting = 1; release(p); } //@ finding: leak
