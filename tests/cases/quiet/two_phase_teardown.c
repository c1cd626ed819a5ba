#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct peer { char *name, *title; };

static struct peer *peer_new(const char *name)
{
    struct peer *p = calloc(1, sizeof *p);

    if (!p)
        abort();
    p->name = strdup(name);
    return p;
}

void peer_set_title(struct peer *p, const char *title)
{
    free(p->title);
    p->title = strdup(title);
}

/* The second phase: runs later, and only for a peer that has hung up. */
static void peer_free(void *arg)
{
    struct peer *p = arg;

    free(p->name);
    free(p);
}

static struct { void (*run)(void *); void *arg; } later;

void peer_hang_up(struct peer *p)
{
    free(p->title);
    later.run = peer_free;
    later.arg = p;
}

int main(int argc, char **argv)
{
    struct peer *p = peer_new(argv[0]);

    for (int i = 1; i < argc; i++)
        peer_set_title(p, argv[i]);
    puts(p->title ? p->title : "untitled");
    peer_hang_up(p);
    later.run(later.arg);
    return 0;
}
//@ no-findings
