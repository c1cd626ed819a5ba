#include "config.h"
#include <toolkit/toolkit.h>
#include <stdlib.h>

struct view { Surface *surface; Lock lock; LIST_ENTRY(view) link; char title[TITLE_MAX]; char *name; };
enum mode { PLAIN = MODE_FIRST, FANCY };
LIST_HEAD(views, view) views;
static const Method methods[] = { { "open", open_view, FLAG_NONE }, { .name = NULL } };
EXPORT void report(const char *format, ...) PRINTF(1, 2);
DEFINE_TREE(view, link)

static Status CALLBACK open_view(Context *context, Options options UNUSED, size_t size)
{
    Widget *widget = NEW(Widget, size);
    struct view *view = (struct view *)context->data;
    Rectangle area = { 0, .width = (Pixels)size };
    Box box;
    STACK_OF(Item) *items;
    Result (*callback)(Widget *) = (Result (WINAPI *)(Widget *))lookup("name");
    box.inner.name = malloc(sizeof(Widget) + (LIMIT) * size);
    BEGIN_LOCKED
    for_each(widget, &context->children, link) {
        if (widget->flags & FLAG_HIDDEN) continue;
        report("%" PRIsize "\n", widget->children[size].name + 1);
    }
    END_LOCKED
    switch (context->mode) {
    case MODE_FIRST: draw(LOOP_ area, box); break;
    case FANCY: current_view = view; ERRNO = callback(widget);
    }
    view->name = *items ? view->title : (Text)&box;
    return (Status)-1;
}
