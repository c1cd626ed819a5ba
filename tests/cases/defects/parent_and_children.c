//@ clean-with: -DFIXED
#include <stdlib.h>
#include <string.h>

struct widget { struct widget *parent, *children[4]; int count; char *name; };

static struct widget *widget_new(struct widget *parent, const char *name)
{
    struct widget *w = calloc(1, sizeof *w);

    if (!w || !(w->name = strdup(name)))
        abort();
    w->parent = parent;
    if (parent)
        parent->children[parent->count++] = w;
    return w;
}

static void widget_destroy(struct widget *w)
{
    for (int i = 0; i < w->count; i++)
        widget_destroy(w->children[i]);
    free(w->name);
    free(w);
}

int main(void)
{
    struct widget *root = widget_new(NULL, "root");
    struct widget *panel = widget_new(root, "panel");

    widget_new(panel, "button");
    widget_new(widget_new(widget_new(root, "menu"), "file"), "quit");
    widget_destroy(root);
#ifndef FIXED
    widget_destroy(panel); //@ finding: use-after-free
#endif
    return 0;
}
