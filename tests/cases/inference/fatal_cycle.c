// A cycle through a fatal error leaves the allocator known.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

_Noreturn void die(const char *);
char *copy(const char *s);
static void report(const char *s) { char *line = copy(s); puts(line); free(line); }
void die(const char *s) { report(s); exit(1); }
static void *allocate(size_t n) { void *p = malloc(n); if (!p) die("no memory"); return p; }
char *copy(const char *s) { return strcpy(allocate(strlen(s) + 1), s); }
void f(void) { puts(copy("x")); } //@ finding: leak
