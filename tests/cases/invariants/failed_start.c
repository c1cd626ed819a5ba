#include <stdlib.h>

struct pool { int size; };
struct server { struct pool *pool; };

void server_start(struct server *s, int size)
{
    s->pool = calloc(1, sizeof *s->pool);
    if (s->pool && size > 64)
        free(s->pool); //@ finding: use-after-free
}

int server_stop(struct server *s)
{
    int size = s->pool ? s->pool->size : 0;
    free(s->pool);
    return size;
}
