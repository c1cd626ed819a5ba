//@ system-headers
#include <stdlib.h>
#include <string.h>
struct u { char *b; };
static struct u *u_new(void) { struct u *u = malloc(sizeof *u); if (!u) abort(); u->b = strdup("b");
 return u; }
static void u_free(struct u *u) { free(u); }
//@ finding: leak
//@ fix: safe: Add `free(u->b);`
int main(void) { u_free(u_new()); u_free(NULL); return 0; }
