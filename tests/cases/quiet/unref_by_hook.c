#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct count { int value; };
struct page { struct count users; size_t length; };

/* The hooks do nothing until start-up replaces them. */
static void *obtain_nothing(size_t size) { (void)size; return NULL; }
static void release_nothing(void *block) { (void)block; }
static struct { void *(*obtain)(size_t); void (*release)(void *); } hooks = { obtain_nothing, release_nothing };

static int count_down(struct count *c) { return --c->value; }

static void page_free(struct page *page)
{
    if (page && count_down(&page->users) == 0)
        hooks.release(page);
}

static int page_lookup(struct page **out, const char *name)
{
    struct page *page = hooks.obtain(sizeof *page);

    if (!page)
        return -1;
    memcpy(page, &(struct page){ { 1 }, strlen(name) }, sizeof *page);
    *out = page;
    return 0;
}

#define READER(function, format) \
    static void function(const char *name) \
    { \
        struct page *page; \
        if (page_lookup(&page, name) < 0) \
            return; \
        printf(format, page->length); \
        page_free(page); \
    }
READER(show_decimal, "%zu\n")
READER(show_octal, "%zo\n")
READER(show_hex, "%zx\n")

int main(int argc, char **argv)
{
    hooks.obtain = malloc;
    hooks.release = free;
    show_decimal(argv[argc - 1]);
    show_octal(argv[argc - 1]);
    show_hex(argv[argc - 1]);
    return 0;
}
//@ no-findings
