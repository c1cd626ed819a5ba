// To avoid. The fix makes the destructor free a member that a struct copy has filled with a string literal.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct config { char *name; char *path; };
static const struct config defaults = { "name", "/etc" };
static struct config *config_new(const char *path)
{
    struct config *c = calloc(1, sizeof *c);
    c->name = strdup("custom");
    c->path = strdup(path);
    return c;
}
static struct config *config_default(void)
{
    struct config *c = malloc(sizeof *c);
    *c = defaults;
    c->name = strdup("default");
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
    config_free(config_new("/a"));
    config_free(config_default());
    return 0;
}
