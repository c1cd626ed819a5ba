// A structure is not idle while a part is in use or another owner remains.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *xcalloc(size_t size) { void *block = calloc(1, size); if (!block) abort(); return block; }

struct doc { int owners; char *text; };
static struct doc *doc_new(void) { struct doc *d = xcalloc(sizeof *d); d->text = strdup("text"); return d; }
static void doc_free(struct doc *d) { free(d->text); free(d); }
static void doc_release(struct doc *d) { if (--d->owners == 0) doc_free(d); }
static void doc_close(struct doc *d) { puts("closing"); doc_free(d); }
int main(void) {
    struct doc *whole = doc_new(), *counted = doc_new(), *loud = doc_new();
    char *part = whole->text;
    //@ no: idle whole
    puts(part);
    //@ hint: idle whole
    counted->owners = 2;
    puts(loud->text);
    puts("wait");
    //@ never: idle counted
    //@ never: idle loud
    doc_release(counted);
    doc_close(loud);
    doc_free(whole);
    puts(counted->text);
}
