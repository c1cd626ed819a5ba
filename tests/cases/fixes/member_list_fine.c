//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct n { struct n *next; char *key; char *val; };
static struct n *all;
static void add(const char *k) { struct n *n = malloc(sizeof *n); if (!n) abort(); n->key = strdup(k);
 n->val = strdup(k);
 n->next = all; all = n; }
static void clear(void) { while (all) { struct n *n = all; all = n->next; printf("%s %s\n", n->key, n->val); free(n->key); free(n); } }
//@ finding: leak
//@ fix: safe: Add `free(n->val);`
int main(int c, char **v) { for (int i = 0; i < c + 3; i++) add("k"); clear(); return 0; }
