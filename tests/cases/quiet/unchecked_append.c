//@ no-findings
#include <stdlib.h>

static char *append(char *list, size_t size)
{
    if (size > 1000000)
        return NULL;
    if (!(list = realloc(list, size + 1)))
        abort();
    return list;
}

char *build(size_t size)
{
    char *list = calloc(1, 1);
    list = append(list, size);
    return list;
}
