//@ clean-with: -DFIXED
#include <stdlib.h>
#include <string.h>

struct slot { char *key; int used; };
struct set { struct slot *slots; size_t cap, len; };

static void place(struct slot *slots, size_t cap, char *key)
{
    size_t i = (unsigned char)key[0] % cap;

    while (slots[i].used)
        i = (i + 1) % cap;
    slots[i].key = key;
    slots[i].used = 1;
}

static int set_grow(struct set *s)
{
    size_t cap = s->cap ? s->cap * 2 : 2;
    struct slot *slots = calloc(cap, sizeof *slots); //@ finding: leak

    if (!slots)
        return -1;
    for (size_t i = 0; i < s->cap; i++)
        if (s->slots[i].used)
            place(slots, cap, s->slots[i].key);
#ifdef FIXED
    free(s->slots);
#endif
    s->slots = slots;
    s->cap = cap;
    return 0;
}

static int set_add(struct set *s, const char *word)
{
    if (s->len * 2 >= s->cap && set_grow(s) != 0)
        return -1;
    char *key = strdup(word);
    if (!key)
        return -1;
    place(s->slots, s->cap, key);
    s->len++;
    return 0;
}

int main(int argc, char **argv)
{
    struct set s = { 0 };

    for (int i = 0; i < argc; i++)
        set_add(&s, argv[i]);
    for (size_t i = 0; i < s.cap; i++)
        free(s.slots[i].key);
    free(s.slots);
    return 0;
}
