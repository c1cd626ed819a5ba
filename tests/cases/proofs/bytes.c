/* Pointers that travel as bytes, integers and union members. */
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <stdint.h>

static void *xcalloc(size_t size)
{
    void *block = calloc(1, size);
    if (!block) {
        abort();
    }
    return block;
}

struct pair { char *left, *right; };
union word { char *text; void *any; };

int main(void)
{
    struct pair *a = xcalloc(sizeof *a), b;
    a->left = strdup("left");
    a->right = strdup("right");
    memcpy(&b, a, sizeof b);
    //@ no: reclaimable b.right
    puts(b.right);
    //@ no: dead a->left
    char *tagged = strdup("tagged");
    uintptr_t bits = (uintptr_t)tagged | 1;
    //@ no: reclaimable tagged
    puts("between");
    puts((char *)(bits & ~(uintptr_t)1));
    union word *word = xcalloc(sizeof *word);
    word->text = strdup("union");
    //@ no: dead word->text
    //@ no: reclaimable word->text
    puts("between");
    puts(word->any);
    struct pair *grown = realloc(a, 2 * sizeof *a);
    if (!grown) {
        abort();
    }
    puts(grown->left);
    return 0;
}
