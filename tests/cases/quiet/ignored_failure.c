// Code that ignores running out of memory is not told what that loses.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct node { struct node *child; char *key; };
static int attach(struct node *parent, const char *key, struct node *child) {
    if (!parent || !child || !(child->key = strdup(key)))
        return 0;
    parent->child = child;
    return 1;
}
void careless(struct node *root) { attach(root, "a", calloc(1, sizeof *root)); }
int careful(struct node *root) { return attach(root, "a", calloc(1, sizeof *root)); } //@ finding: leak
