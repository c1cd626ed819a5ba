//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct timer { struct timer *prev, *next; char *name; };
struct wheel { struct timer *first, *last; };

static struct timer *wheel_add(struct wheel *w, const char *name)
{
    struct timer *t = calloc(1, sizeof *t);

    if (!t || !(t->name = strdup(name)))
        abort();
    t->prev = w->last;
    if (w->last)
        w->last->next = t;
    else
        w->first = t;
    return w->last = t;
}

static void wheel_cancel(struct wheel *w, struct timer *t)
{
    if (t->prev)
        t->prev->next = t->next;
    else
        w->first = t->next;
    if (t->next)
        t->next->prev = t->prev;
    else
        w->last = t->prev;
    free(t->name);
    free(t);
}

static void wheel_clear(struct wheel *w)
{
    while (w->first)
        wheel_cancel(w, w->first);
}

int main(void)
{
    struct wheel w = { NULL, NULL };

    wheel_add(&w, "a");
    struct timer *b = wheel_add(&w, "b");
    wheel_add(&w, "c");
    wheel_add(&w, "d");
#ifdef FIXED
    puts(b->name);
#endif
    wheel_cancel(&w, b);
#ifndef FIXED
    puts(b->name); //@ finding: use-after-free
#endif
    wheel_clear(&w);
    return 0;
}
