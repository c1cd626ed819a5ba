// A function whose callers destroy the result allocates it.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct pen *pen_new(void), *pen_find(int);
void pen_draw(struct pen *), pen_destroy(struct pen *);
void a(void) { struct pen *p = pen_new(); pen_draw(p); pen_destroy(p); }
void b(void) { struct pen *p = pen_new(); pen_draw(p); pen_destroy(p); }
void c(int early) {
    struct pen *p = pen_new();
    pen_draw(p);
    if (early)
        return; //@ finding: leak
    pen_destroy(p);
}
void d(int old) { struct pen *p = pen_find(1); pen_draw(p); if (old) pen_destroy(p); }
