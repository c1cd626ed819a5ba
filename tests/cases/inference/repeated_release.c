// A destructor that repeats what another function empties does not rely on it.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct style { char *name, *font, *colour; };
void set(struct style *s) { s->name = strdup("n"); s->font = strdup("f"); s->colour = strdup("c"); }
void reset(struct style *s) {
    free(s->name); s->name = NULL;
    free(s->font); s->font = NULL;
    free(s->colour); s->colour = NULL;
}
void style_free(struct style *s) {
    free(s->name);
    free(s->font);
    free(s); //@ finding: leak
}
void replace(struct style *old, struct style *other) { reset(other); style_free(old); }
