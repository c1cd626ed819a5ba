#include <stdlib.h>

struct page { int count; };

static struct page *page_new(void)
{
    struct page *p = malloc(sizeof *p);
    if (!p)
        abort();
    p->count = 1;
    return p;
}
static void hold(struct page *p) { __atomic_add_fetch(&p->count, 1, 5); }
static void drop(struct page *p)
{
    if (__sync_sub_and_fetch(&p->count, 1) == 0)
        free(p);
}

void balanced(void)
{
    struct page *p = page_new();
    hold(p);
    drop(p);
    drop(p);
}

void unbalanced(void)
{
    struct page *p = page_new();
    hold(p);
    drop(p);
} //@ finding: leak
