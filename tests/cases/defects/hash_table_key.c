//@ clean-with: -DFIXED
#include <stdlib.h>
#include <string.h>

#define BUCKETS 7

struct entry { struct entry *next; char *key; int value; };
struct table { struct entry *buckets[BUCKETS]; };

static unsigned hash(const char *key)
{
    unsigned h = 0;

    while (*key)
        h = h * 31 + (unsigned char)*key++;
    return h % BUCKETS;
}

static int table_put(struct table *t, const char *key, int value)
{
    struct entry *e = malloc(sizeof *e);

    if (!e)
        return -1;
    e->key = strdup(key); //@ finding: leak
    e->value = value;
    e->next = t->buckets[hash(key)];
    t->buckets[hash(key)] = e;
    return 0;
}

static void table_remove(struct table *t, const char *key)
{
    for (struct entry **link = &t->buckets[hash(key)]; *link; link = &(*link)->next) {
        struct entry *e = *link;
        if (strcmp(e->key, key) == 0) {
            *link = e->next;
#ifdef FIXED
            free(e->key);
#endif
            free(e);
            return;
        }
    }
}

static void table_destroy(struct table *t)
{
    for (int i = 0; i < BUCKETS; i++) {
        while (t->buckets[i]) {
            struct entry *e = t->buckets[i];
            t->buckets[i] = e->next;
            free(e->key);
            free(e);
        }
    }
    free(t);
}

int main(int argc, char **argv)
{
    struct table *t = calloc(1, sizeof *t);

    if (!t)
        return 1;
    table_put(t, "one", 1);
    table_put(t, "two", 2);
    if (argc > 1)
        table_remove(t, argv[1]);
    table_destroy(t);
    return 0;
}
