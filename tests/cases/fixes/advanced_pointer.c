// A pointer that moves on is saved first.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void f(void) { char *p = strdup("ab");« void *p_start = p;» while (*p) putchar(*p++);« free(p_start);» }
//@ finding: leak
//@ fix: safe
