//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct u { char *a, *b; };
static struct u *u_new(void) { struct u *u = malloc(sizeof *u); if (!u) abort(); u->a = strdup("a"); u->b = strdup("b"); return u; }
static void u_free(struct u *u) { free(u->a); free(u); }
//@ finding: leak
//@ fix: needs-review: Add `free(u->b);`
static void (*volatile end)(struct u *) = u_free;
static void finish(struct u *u, const char *s) { end(u); puts(s); }
int main(void) { struct u *u = u_new(); finish(u, u->b); return 0; }
