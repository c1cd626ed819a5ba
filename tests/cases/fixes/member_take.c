//@ system-headers
#include <stdlib.h>
#include <string.h>
struct u { char *a, *b; };
static struct u *u_new(void) { struct u *u = malloc(sizeof *u); if (!u) abort(); u->a = strdup("a"); u->b = strdup("b"); return u; }
static void u_free(struct u *u) { free(u->a); free(u); }
//@ finding: leak
//@ fix: none
static void finish(struct u *u, int n) { if (n > 1) free(u->b); u_free(u); }
int main(int c, char **v) { finish(u_new(), c); return 0; }
