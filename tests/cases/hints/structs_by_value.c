// Structs held by value and out parameters are followed.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *xcalloc(size_t size) { void *block = calloc(1, size); if (!block) abort(); return block; }

struct buffer { char *data; size_t length; };
static void fill(struct buffer *buffer) { buffer->data = xcalloc(buffer->length = 8); }
static struct buffer made(void) { struct buffer buffer; fill(&buffer); return buffer; }
static void name(char **out) { *out = strdup("name"); }
int main(void) {
    struct buffer first, second = made();
    char *text;
    fill(&first);
    name(&text);
    puts(first.data);
    //@ hint: reclaimable first.data
    puts(second.data);
    //@ hint: reclaimable second.data
    puts(text);
    //@ hint: reclaimable text
    puts("done");
    free(first.data); free(second.data); free(text);
}
