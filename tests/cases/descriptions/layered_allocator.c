#include <stdlib.h>

struct pool { void **spare; };
struct name { int length; };

static void *pool_alloc(struct pool *pool, size_t size)
{
    void **slot = pool->spare;
    if (size <= 64 && slot) {
        pool->spare = *slot;
        return slot;
    }
    return malloc(size);
}

static void pool_free(struct pool *pool, void *block, int is_small)
{
    if (!is_small) {
        free(block);
        return;
    }
    *(void **)block = pool->spare;
    pool->spare = block;
}

struct name *name_parse(struct pool *pool) //@ marks: → new
{
    return pool_alloc(pool, sizeof(struct name));
}

void name_forget(struct pool *pool, struct name *name) //@ marks: frees:
{
    pool_free(pool, name, name->length < 8);
}
