// An allocator that reports failure through code that allocates is still an allocator.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *alloc(size_t n);
static char *copy(const char *s) { char *p = alloc(strlen(s) + 1); return p ? strcpy(p, s) : p; }
static void complain(const char *s) { char *text = copy(s); puts(text); free(text); }
static void *alloc(size_t n) { void *p = malloc(n); if (!p) complain("no memory"); return p; }
void f(void) { puts(copy("x")); } //@ finding: leak
