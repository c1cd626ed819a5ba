//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct builder { char *text; size_t len, cap; };
static char empty[1];
#define BUILDER_INIT { empty, 0, 0 }

static void builder_add(struct builder *b, const char *s)
{
    size_t n = strlen(s);

    if (b->len + n + 1 > b->cap) {
        char *old = b->cap ? b->text : NULL;
        b->cap = 2 * (b->len + n + 1);
        b->text = realloc(old, b->cap); //@ finding: leak
        if (!b->text)
            abort();
    }
    memcpy(b->text + b->len, s, n + 1);
    b->len += n;
}

static void builder_release(struct builder *b)
{
    if (b->cap)
        free(b->text);
    *b = (struct builder)BUILDER_INIT;
}

static int print_path(char **parts, int count)
{
    struct builder path = BUILDER_INIT;

    builder_add(&path, "/");
    for (int i = 1; i < count; i++) {
        if (strcmp(parts[i], "two") == 0) {
#ifdef FIXED
            builder_release(&path);
#endif
            return -1;
        }
        builder_add(&path, parts[i]);
    }
    puts(path.text);
    builder_release(&path);
    return 0;
}

int main(int argc, char **argv)
{
    return print_path(argv, argc) != 0;
}
