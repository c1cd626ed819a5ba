//@ no-findings
#include <stdlib.h>

struct text { size_t length; char *bytes, small[8]; };
size_t measure(void);

static void grow(struct text *text)
{
    if (text->length > 8 && !(text->bytes = realloc(text->bytes, 64)))
        abort();
}

struct text *text_new(void)
{
    struct text *text = malloc(sizeof *text);
    if (!text)
        abort();
    text->bytes = text->small;
    text->length = measure();
    grow(text);
    return text;
}
