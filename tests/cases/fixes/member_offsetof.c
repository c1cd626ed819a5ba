//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <stddef.h>
struct u { char *a, *b; };
static struct u *u_new(void) { struct u *u = malloc(sizeof *u); if (!u) abort(); u->a = strdup("a"); u->b = strdup("b"); return u; }
static void u_free(struct u *u) { free(u->a); free(u); }
//@ finding: leak
//@ fix: needs-review: Add `free(u->b);`
static void set(void *r, size_t at, char *s) { *(char **)((char *)r + at) = s; }
static struct u *g;
static void reset(void) { set(g, offsetof(struct u, b), "lit"); }
int main(int c, char **v) { g = u_new(); puts("x"); reset(); u_free(g); return 0; }
//@ finding: leak
//@ fix: none
