/* Not in the paper: its store rule, as printed, loses z->g here. */
#include <stdlib.h>

#define NEW(p) do { (p) = calloc(1, sizeof *(p)); if (!(p)) abort(); } while (0)

struct node { struct node *f, *g; };

int main(void)
{
    struct node *z, *a, *b;
    NEW(z);
    NEW(z->f);
    NEW(z->g);
    //@ | live: z, z->g
    z->f = z;
    a = z->f;
    b = a->f;
    return b->g == NULL;
}
