/* Links reached through macros and container_of. */
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <stddef.h>
#include <sys/queue.h>

static void *xcalloc(size_t size)
{
    void *block = calloc(1, size);
    if (!block) {
        abort();
    }
    return block;
}

struct hook { struct hook *next; };
struct item { char *name; char *note; struct hook hook; TAILQ_ENTRY(item) entry; };
TAILQ_HEAD(queue, item);

#define container_of(p, type, member) ((type *)((char *)(p) - offsetof(type, member)))

int main(void)
{
    struct queue queue = TAILQ_HEAD_INITIALIZER(queue);
    struct hook *hooks = NULL;
    struct item *item;
    for (int i = 0; i < 3; i++) {
        item = xcalloc(sizeof *item);
        item->name = strdup("name");
        item->note = strdup("note");
        //@ no: dead item->note
        item->hook.next = hooks;
        hooks = &item->hook;
        TAILQ_INSERT_TAIL(&queue, item, entry);
        //@ no: reclaimable item
    }
    TAILQ_FOREACH(item, &queue, entry) {
        puts(item->name);
        //@ no: dead item->note
        //@ no: reclaimable item
    }
    for (struct hook *h = hooks; h; h = h->next) {
        puts(container_of(h, struct item, hook)->note);
    }
    return 0;
}
