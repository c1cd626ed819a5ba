//@ clean-with: -DFIXED
#include <stdlib.h>
#include <string.h>

struct entry { struct entry *newer, *older; int key; char *value; };
struct cache { struct entry *newest, *oldest; int size; };

static void unlink_entry(struct cache *c, struct entry *e)
{
    *(e->newer ? &e->newer->older : &c->newest) = e->older;
    *(e->older ? &e->older->newer : &c->oldest) = e->newer;
    c->size--;
}

static void push_entry(struct cache *c, struct entry *e)
{
    e->newer = NULL;
    e->older = c->newest;
    *(c->newest ? &c->newest->newer : &c->oldest) = e;
    c->newest = e;
    c->size++;
}

static void evict(struct cache *c)
{
    struct entry *e = c->oldest;

    unlink_entry(c, e);
#ifdef FIXED
    free(e->value);
#endif
    free(e);
}

static void cache_put(struct cache *c, int key, const char *value)
{
    struct entry *e;

    for (e = c->newest; e && e->key != key; e = e->older)
        ;
    if (e) {
        unlink_entry(c, e);
        push_entry(c, e);
        return;
    }
    if (c->size == 2)
        evict(c);
    if (!(e = malloc(sizeof *e)))
        abort();
    e->key = key;
    e->value = strdup(value); //@ finding: leak
    push_entry(c, e);
}

int main(int argc, char **argv)
{
    struct cache c = { NULL, NULL, 0 };

    for (int i = 0; i < 3 * argc; i++)
        cache_put(&c, i % 4, "v");
    cache_put(&c, 1, "w");
    while (c.size > 0)
        evict(&c);
    return 0;
}
