// A field of every node of a list dies together.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *xcalloc(size_t size) { void *block = calloc(1, size); if (!block) abort(); return block; }

struct word { char *text; size_t length; struct word *next; };
static struct word *push(struct word *list, const char *text) {
    struct word *word = xcalloc(sizeof *word);
    word->text = strdup(text);
    word->next = list;
    return word;
}
static void measure(struct word *word) { for (; word; word = word->next) word->length = strlen(word->text); }
static void list_free(struct word *word) {
    while (word) { struct word *next = word->next; free(word->text); free(word); word = next; }
}
int main(int argc, char **argv) {
    struct word *words = push(NULL, "first");
    size_t total = 0;
    for (int i = 0; i < argc; i++) words = push(words, argv[i]);
    measure(words);
    //@ hint: reclaimable words->text
    for (struct word *word = words; word; word = word->next) total += word->length;
    //@ hint: idle words
    printf("%zu\n", total);
    list_free(words);
}
