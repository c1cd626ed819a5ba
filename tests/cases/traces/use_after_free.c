// A use after free is traced into both callees.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct box { char *text; };
static void clear(struct box *b) { free(b->text); }
static void show(const char *text) { puts(text); }
void f(struct box *b) { clear(b); show(b->text); }
//@ finding: use-after-free
//@ message: `b->text` is used after it is released
//@ step: f: `clear` is called
//@ step: clear: released here
//@ step: f: `show` is called
//@ step: show: used here
