//@ clean-with: -DFIXED
#include <stdlib.h>
#include <string.h>

struct pair { struct pair *next; char *key; int value; };

/* Takes `key`. */
static int map_set(struct pair **map, char *key, int value)
{
    for (struct pair *p = *map; p; p = p->next) {
        if (strcmp(p->key, key) == 0) {
            p->value = value;
#ifdef FIXED
            free(key);
#endif
            return 0;
        }
    }
    struct pair *p = malloc(sizeof *p);
    if (!p)
        abort();
    p->key = key;
    p->value = value;
    p->next = *map;
    *map = p;
    return 0;
}

static char *must_copy(const char *text)
{
    char *copy = strdup(text); //@ finding: leak

    if (!copy)
        abort();
    return copy;
}

int main(int argc, char **argv)
{
    struct pair *map = NULL;

    map_set(&map, must_copy("one"), 0);
    for (int i = 1; i < argc; i++)
        map_set(&map, must_copy(argv[i]), i);
    while (map) {
        struct pair *next = map->next;
        free(map->key);
        free(map);
        map = next;
    }
    return 0;
}
