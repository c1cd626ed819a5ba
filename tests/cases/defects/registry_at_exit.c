//@ clean-with: -DFIXED
#include <stdlib.h>
#include <string.h>

static char **names;
static size_t count;

static void forget_names(void)
{
    while (count)
        free(names[--count]);
    free(names);
}

static const char *intern(const char *name)
{
    char *copy = strdup(name); //@ finding: leak

    if (!copy)
        abort();
    for (size_t i = 0; i < count; i++) {
        if (!strcmp(names[i], copy)) {
#ifdef FIXED
            free(copy);
#endif
            return names[i];
        }
    }
    if (!(names = realloc(names, (count + 1) * sizeof *names)))
        abort();
    return names[count++] = copy;
}

int main(void)
{
    atexit(forget_names);
    return intern("a") != intern("a");
}
