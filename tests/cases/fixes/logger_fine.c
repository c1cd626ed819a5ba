//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
static void say(const char *f, ...) { va_list a; va_start(a, f); vfprintf(stdout, f, a); va_end(a); }
static void *xmalloc(size_t n) { void *p = malloc(n); if (!p) { perror("m"); exit(1); } return p; }
static int f(int a) { char *p = xmalloc(9);
 strcpy(p, "a"); say("%s\n", p); if (a) return 1; free(p); return 0; }
 //@ finding: leak
 //@ fix: safe: Add `free(p);`
int main(int c, char **v) { return f(c) - 1; }
