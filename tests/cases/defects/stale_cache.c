//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *cached;

static const char *greeting(void)
{
    if (!cached)
        cached = strdup("hello");
    return cached;
}

static void flush_cache(void)
{
    free(cached);
#ifdef FIXED
    cached = NULL;
#endif
}

int main(int argc, char **argv)
{
    printf("%s\n", greeting());
    if (argc > 1)
        flush_cache();
    printf("%s\n", greeting()); //@ finding: use-after-free
    return 0;
}
