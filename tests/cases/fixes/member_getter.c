//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct u { char *a, *b; };
static struct u *u_new(void) { struct u *u = malloc(sizeof *u); if (!u) abort(); u->a = strdup("a"); u->b = strdup("b"); return u; }
static void u_free(struct u *u) { free(u->a); free(u); }
//@ finding: leak
//@ fix: needs-review: Add `free(u->b);`
int main(void) { struct u *u = u_new(); const char *b = u->b; u_free(u); puts(b); return 0; }
