// A link that a destructor has just reset is not worth a glance.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct text { char *bytes; };
static void reset(struct text *text) { free(text->bytes); text->bytes = malloc(1); }
int main(void) {
    struct text text = { NULL };
    reset(&text);
    //@ quiet: dead text.bytes
    puts("done");
}
