// Each call of a wrapper is its own site through layers and hooks.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct allocator { void *(*get)(size_t); void (*put)(void *); };
static struct allocator hooks = { malloc, free };
static void *take(size_t size) { void *block = hooks.get(size); if (!block) exit(1); return block; }
static char *copy(const char *text) { return strcpy(take(strlen(text) + 1), text); }
struct pair { char *key, *value; };
static struct pair *pair(const char *key, const char *value) {
    struct pair *made = take(sizeof *made);
    made->key = copy(key);
    made->value = copy(value);
    return made;
}
int main(void) {
    struct pair *a = pair("a", "1"), *b = pair("b", "2");
    puts(a->key);
    //@ hint: reclaimable a->key
    puts(b->key);
    //@ hint: reclaimable b->key
    puts(a->value);
    puts(b->value);
    hooks.put(a->key);
    hooks.put(b->key);
    return 0;
}
