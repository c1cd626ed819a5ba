// One of several destructors may release any member.
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct shape { void (*destroy)(struct shape *); };
struct label { struct shape base; char *text; };
static void dot_destroy(struct shape *s) { free(s); }
static void label_destroy(struct shape *s) { free(((struct label *)s)->text); free(s); }
void dot(struct shape *s) { s->destroy = dot_destroy; }
static struct shape *label(void) {
    struct label *l = malloc(sizeof *l);
    if (!l) abort();
    l->text = malloc(8);
    l->base.destroy = label_destroy;
    return &l->base;
}
void f(void) { struct shape *s = label(); s->destroy(s); }
