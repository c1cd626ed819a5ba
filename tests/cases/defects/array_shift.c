//@ clean-with: -DFIXED
#include <stdlib.h>
#include <string.h>

struct names { char *all[8]; int count; };

static void names_add(struct names *n, const char *name)
{
    if (n->count < 8)
        n->all[n->count++] = strdup(name); //@ finding: leak
}

static void names_remove(struct names *n, int at)
{
#ifdef FIXED
    free(n->all[at]);
#endif
    for (int i = at; i + 1 < n->count; i++)
        n->all[i] = n->all[i + 1];
    n->count--;
}

int main(void)
{
    struct names n = { .count = 0 };

    names_add(&n, "a");
    names_add(&n, "b");
    names_remove(&n, 0);
    while (n.count > 0)
        free(n.all[--n.count]);
    return 0;
}
