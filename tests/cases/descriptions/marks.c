#include <stdlib.h>
#include <string.h>

struct set { char *keys[8]; int count; };
struct cursor { struct set *set; int at; };

static char *text_load(void) //@ marks: → new
{
    return strdup("text");
}

static void text_finish(char *text) //@ marks: frees:
{
    free(text);
}

static int set_add(struct set *set, char *key) //@ marks: keeps?
{
    if (set->count == 8)
        return -1;
    set->keys[0] = key;
    return 0;
}

static int lookup(const char *key, char **value) //@ marks: fills?
{
    *value = strdup(key);
    return *value ? 0 : -1;
}

/* The name says it, and a cursor only points back to its set. */
static struct cursor *cursor_new(struct set *set)
{
    struct cursor *cursor = calloc(1, sizeof *cursor);
    if (cursor)
        cursor->set = set;
    return cursor;
}

/* `end` points into the result, so nothing is handed over through it. */
static char *text_make(char **end)
{
    char *text = calloc(1, 8);
    *end = text;
    return text;
}

int run(struct set *set)
{
    char *body = text_load(), *value, *end; //@ marks: new
    if (set_add(set, body) < 0) //@ marks: keeps?
        text_finish(body); //@ marks: frees:
    set_add(set, "constant");
    if (lookup("key", &value) == 0) { //@ marks: fills?
        strtok(value, " ");
        free(value);
    }
    free(cursor_new(set));
    free(text_make(&end));
#if 0
    text_finish(text_load());
#endif
    return 0;
}
