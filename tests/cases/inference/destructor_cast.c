// A destructor answers for the type that it casts to.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct shape { int kind; };
struct label { struct shape base; char *text; };
struct shape *label(void) { struct label *l = malloc(sizeof *l); if (!l) abort(); l->text = malloc(8); return &l->base; }
void label_destroy(struct shape *s) {
    struct label *l = (struct label *)s;
    free(l); //@ finding: leak
}
