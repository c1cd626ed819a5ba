//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>

struct header { size_t size; size_t magic; };

static void *tagged_alloc(size_t size)
{
    struct header *h = malloc(sizeof *h + size);

    if (!h)
        return NULL;
    h->size = size;
    h->magic = 42;
    return h + 1;
}

static void tagged_free(void *block)
{
    if (block)
        free((struct header *)block - 1);
}

static int greet(const char *name)
{
    char *line = tagged_alloc(32); //@ finding: leak

    if (!line)
        return -1;
    if (snprintf(line, 32, "hello %s", name) > 8) {
#ifdef FIXED
        tagged_free(line);
#endif
        return -1;
    }
    puts(line);
    tagged_free(line);
    return 0;
}

int main(int argc, char **argv)
{
    return greet(argc > 1 ? argv[1] : "x") < 0;
}
