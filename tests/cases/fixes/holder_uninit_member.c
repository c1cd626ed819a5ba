//@ system-headers
#include <stdlib.h>
#include <string.h>
struct b { char *d, *e; };
static void b_clear(struct b *b) { free(b->d); free(b->e); }
static void f(int e) { struct b b; memset(&b, 0x55, sizeof b); b.d = strdup("a"); if (e) return; b.e = strdup("b"); b_clear(&b); }
//@ finding: leak
//@ fix: safe: Add `free(b.d);`
int main(int c, char **v) { f(c - 1); return 0; }
