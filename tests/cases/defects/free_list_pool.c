//@ clean-with: -DFIXED
#include <stdlib.h>

struct item { struct item *next; int value; };
struct pool { struct item *spare; };

static struct item *pool_get(struct pool *p)
{
    struct item *item = p->spare;

    if (!item)
        return malloc(sizeof *item); //@ finding: leak
    p->spare = item->next;
    return item;
}

static void pool_put(struct pool *p, struct item *item)
{
    item->next = p->spare;
    p->spare = item;
}

static int work(struct pool *p, int value)
{
    struct item *item = pool_get(p);

    if (!item)
        return -1;
    item->value = value;
    if (value == 2) {
#ifdef FIXED
        pool_put(p, item);
#endif
        return -1;
    }
    pool_put(p, item);
    return 0;
}

int main(int argc, char **argv)
{
    struct pool p = { NULL };

    for (int i = 0; i < argc; i++)
        work(&p, i);
    while (p.spare)
        free(pool_get(&p));
    return 0;
}
