//@ clean-with: -DFIXED
#include <errno.h>
#include <stdlib.h>
#include <string.h>

static int split_pair(const char *text, char **key, char **value)
{
    const char *equals = strchr(text, '=');

    *key = *value = NULL;
    if (!equals)
        return EINVAL;
    *key = strndup(text, (size_t)(equals - text));
    *value = strdup(equals + 1); //@ finding: leak
    if (*key && *value)
        return 0;
    free(*key);
    free(*value);
    return ENOMEM;
}

static int has_key(const char *text, const char *wanted)
{
    char *key, *value;

    if (split_pair(text, &key, &value) != 0)
        return 0;
    int same = strcmp(key, wanted) == 0;
    free(key);
#ifdef FIXED
    free(value);
#endif
    return same;
}

int main(void)
{
    return !has_key("a=1", "a");
}
