#include "support.h"

void *allocate(size_t size)
{
    void *block = calloc(1, size);
    if (!block)
        abort();
    return block;
}

char *copy(const char *text)
{
    return strcpy(allocate(strlen(text) + 1), text);
}

unsigned hash(const char *text)
{
    unsigned value = 5381;
    while (*text)
        value = value * 33 + (unsigned char)*text++;
    return value;
}
