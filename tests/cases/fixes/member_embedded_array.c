//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct u { char *a, *b; };
struct pair { struct u first, second; };
static struct u *u_new(void) { struct u *u = malloc(sizeof *u); if (!u) abort(); u->a = strdup("a"); u->b = strdup("b"); return u; }
static void u_free(struct u *u) { free(u->a); free(u); }
//@ finding: leak
//@ fix: needs-review: Add `free(u->b);`
static struct pair p;
static void remember(struct u *u) { memcpy(&p.second, u, sizeof *u); }
int main(void) { struct u *u = u_new(); remember(u); u_free(u); puts(p.second.b); return 0; }
