//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>

struct node { struct node *left, *right; int key; };

static struct node *insert(struct node *root, int key)
{
    if (!root) {
        root = calloc(1, sizeof *root); //@ finding: leak
        if (!root)
            abort();
        root->key = key;
    } else if (key < root->key) {
        root->left = insert(root->left, key);
    } else {
        root->right = insert(root->right, key);
    }
    return root;
}

static int height(const struct node *n)
{
    if (!n)
        return 0;
    int left = height(n->left), right = height(n->right);
    return 1 + (left > right ? left : right);
}

static void tree_free(struct node *n)
{
    if (!n)
        return;
    tree_free(n->left);
#ifdef FIXED
    tree_free(n->right);
#endif
    free(n);
}

int main(int argc, char **argv)
{
    struct node *root = NULL;

    for (int i = 0; i < 3 * argc; i++)
        root = insert(root, (i * 7) % 5);
    printf("%d\n", height(root));
    tree_free(root);
    return 0;
}
