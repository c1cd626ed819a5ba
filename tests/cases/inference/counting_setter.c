// A counting setter may be given the value that it holds.
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct node { int count; struct node *child; };
static struct node *make(void) { struct node *n = calloc(1, sizeof *n); if (!n) abort(); n->count = 1; return n; }
static void drop(struct node *n) { if (!n || --n->count) return; drop(n->child); free(n); }
static void set(struct node *n, struct node *child) { child->count++; drop(n->child); n->child = child; }
void f(void) { struct node *n = make(), *c = make(); set(n, c); set(n, c); drop(c); drop(n); }
