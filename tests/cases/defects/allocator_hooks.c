//@ clean-with: -DFIXED
#include <stdlib.h>
#include <string.h>

struct allocator {
    void *(*acquire)(size_t);
    void (*release)(void *);
};

static size_t live;

static void *counting_acquire(size_t size)
{
    live++;
    return malloc(size);
}

static void counting_release(void *block)
{
    live -= block != NULL;
    free(block);
}

static struct allocator hooks = { malloc, free };

static int checksum(const char *text, size_t limit)
{
    size_t len = strlen(text);
    char *scratch = hooks.acquire(len + 1); //@ finding: leak
    int sum = 0;

    if (!scratch)
        return -1;
    memcpy(scratch, text, len + 1);
    if (len > limit) {
#ifdef FIXED
        hooks.release(scratch);
#endif
        return -1;
    }
    for (size_t i = 0; i < len; i++)
        sum += scratch[i];
    hooks.release(scratch);
    return sum;
}

int main(int argc, char **argv)
{
    if (argc > 1) {
        hooks.acquire = counting_acquire;
        hooks.release = counting_release;
    }
    return checksum("abcdef", argc > 2 ? 3 : 30) < 0;
}
