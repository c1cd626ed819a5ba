/* The C library calls back, and keeps pointers between calls. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *xcalloc(size_t size)
{
    void *block = calloc(1, size);
    if (!block) {
        abort();
    }
    return block;
}

struct row { char *key; };

static char *farewell;

static int by_key(const void *a, const void *b)
{
    return strcmp(((const struct row *)a)->key, ((const struct row *)b)->key);
}

static void say_farewell(void)
{
    puts(farewell);
}

int main(void)
{
    farewell = strdup("bye");
    //@ never: reclaimable farewell
    //@ never: dead farewell
    atexit(say_farewell);
    struct row *rows = xcalloc(2 * sizeof *rows);
    rows->key = strdup("b");
    rows[1].key = strdup("a");
    //@ no: dead rows->key
    qsort(rows, 2, sizeof *rows, by_key);
    char *line = strdup("one two three");
    char *word = strtok(line, " ");
    //@ no: reclaimable line
    while (word) {
        putchar(word[0]);
        word = strtok(NULL, " ");
    }
    char *pair = strdup("key=value");
    char *value = strchr(pair, '=');
    //@ no: reclaimable pair
    puts("");
    puts(value + 1);
    return 0;
}
