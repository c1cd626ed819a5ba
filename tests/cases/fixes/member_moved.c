//@ system-headers
#include <stdlib.h>
#include <string.h>
struct u { char *a, *b; };
static struct u *u_new(void) { struct u *u = malloc(sizeof *u); if (!u) abort(); u->a = strdup("a"); u->b = strdup("b"); return u; }
static void u_free(struct u *u) { free(u->a); free(u); }
//@ finding: leak
//@ fix: none
static void drop(struct u *u, int c) { free(u->b); if (c > 1) u_free(u); else { free(u->a); free(u); } }
int main(int c, char **v) { drop(u_new(), c); u_free(u_new()); return 0; }
