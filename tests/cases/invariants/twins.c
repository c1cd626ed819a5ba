#include <stdlib.h>
#include <string.h>

struct user { char *name, *alias; };
struct host { char *name, *alias; };

struct user *user_new(const char *name)
{
    struct user *u = malloc(sizeof *u);
    if (!u)
        abort();
    u->name = strdup(name);
    u->alias = u->name; //@ finding: double-free //@ message: `alias` and `name` hold one block, and each is released
    return u;
}

void user_free(struct user *u)
{
    free(u->name);
    free(u->alias);
    free(u);
}

struct host *host_new(const char *name)
{
    struct host *h = malloc(sizeof *h);
    if (!h)
        abort();
    h->alias = h->name = strdup(name);
    return h;
}

void host_free(struct host *h)
{
    if (h->alias != h->name)
        free(h->alias);
    free(h->name);
    free(h);
}
