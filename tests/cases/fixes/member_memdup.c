//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct u { char *a, *b; };
static void *dup_bytes(const void *p, size_t n) { return memcpy(malloc(n), p, n); }
static struct u *u_new(void) { struct u *u = malloc(sizeof *u); if (!u) abort(); u->a = strdup("a"); u->b = strdup("b"); return u; }
static void u_free(struct u *u) { free(u->a); free(u); }
//@ finding: leak
//@ fix: none
int main(void) { struct u *u = u_new(), *v = dup_bytes(u, sizeof *u); v->a = NULL; u_free(u); puts(v->b); u_free(v); return 0; }
