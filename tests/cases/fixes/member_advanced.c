//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct u { char *a, *b; };
static struct u *u_new(void) { struct u *u = malloc(sizeof *u); if (!u) abort(); u->a = strdup("a"); u->b = strdup("bc"); return u; }
static void u_free(struct u *u) { free(u->a); free(u); }
//@ finding: leak
//@ fix: none
static int next(struct u *u) { return *u->b++; }
int main(void) { struct u *u = u_new(); printf("%d\n", next(u)); u_free(u); return 0; }
