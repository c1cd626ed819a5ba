// To avoid. The fix calls a destructor on a record whose member is a string literal.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct option { char *name; };
static struct option *option_new(void) { return calloc(1, sizeof(struct option)); }
void option_free(struct option *o)
{
    free(o->name);
    free(o);
}
static void show_default(void)
{
    struct option *o = option_new();
    if (!o)
        return;
    o->name = "default";
    puts(o->name);
}
//@ finding: leak
//@ fix: safe: Add `free(o);`
int main(void)
{
    show_default();
    return 0;
}
