//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct b { char *d; size_t n; };
static void b_add(struct b *b) { b->d = strdup("abc"); b->n = 3; }
static void b_free(struct b *b) { free(b->d); b->d = NULL; b->n = 0; }
static size_t f(int e) { struct b b = { 0 }; b_add(&b);
 if (e) return b.n; b_free(&b); return 0; }
 //@ finding: leak
 //@ fix: safe: Add `b_free(&b);`
int main(int c, char **v) { printf("%zu\n", f(c)); return 0; }
