// To avoid. The fix makes the destructor free a member that a clone shares through a struct copy.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct config { char *name; char *path; };
static struct config *config_new(const char *path)
{
    struct config *c = calloc(1, sizeof *c);
    c->name = strdup("first");
    c->path = strdup(path);
    return c;
}
static struct config *config_clone(const struct config *from)
{
    struct config *c = malloc(sizeof *c);
    *c = *from;
    c->name = strdup("clone");
    return c;
}
static void config_free(struct config *c)
{
    free(c->name);
    free(c);
    //@ finding: leak
    //@ fix: none
}
int main(void)
{
    struct config *a = config_new("/a"), *b = config_clone(a);
    config_free(a);
    puts(b->path);
    config_free(b);
    return 0;
}
