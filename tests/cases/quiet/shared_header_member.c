#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Every module's state starts with these. Only modules that are loaded by name get a `path`. */
struct module { int id; char *path; int *options; };

static struct module *module_load(const char *path)
{
    struct module *m = calloc(1, sizeof *m);

    if (!m)
        abort();
    m->path = strdup(path);
    m->options = calloc(4, sizeof *m->options);
    return m;
}

static void module_unload(struct module *m)
{
    free(m->path);
    free(m->options);
    free(m);
}

struct core { int id; char *path; int *options; int threads; };

static struct core *core_new(int threads)
{
    struct core *c = calloc(1, sizeof *c);

    if (!c)
        abort();
    c->options = calloc(4, sizeof *c->options);
    c->threads = threads;
    return c;
}

static void core_free(void *state)
{
    struct module *m = state;

    free(m->options);
    free(m);
}

int main(int argc, char **argv)
{
    struct core *c = core_new(argc);
    struct module *m = module_load(argv[argc - 1]);

    printf("%d %d\n", c->threads, m->id);
    module_unload(m);
    core_free(c);
    return 0;
}
//@ no-findings
