//@ no-findings
#include <stdlib.h>

static void give_up(size_t size) { (void)size; abort(); }
static void (*on_failure)(size_t) = give_up;
void set_handler(void (*handler)(size_t)) { on_failure = handler; }

static void *zrealloc(void *block, size_t size)
{
    void *grown = realloc(block, size);
    if (!grown && size != 0)
        on_failure(size);
    return grown;
}

struct buffer { char *bytes; size_t size; };
void grow(struct buffer *buffer) { buffer->bytes = zrealloc(buffer->bytes, buffer->size *= 2); }
