// A hint is not notable when the release follows at once.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
    char *a = strdup("a"), *b = strdup("b");
    printf("%s%s", a, b);
    //@ true: reclaimable b
    //@ quiet: reclaimable b
    free(a);
    free(b);
    char *c = strdup("c");
    puts(c);
    //@ true: dead c
    //@ quiet: dead c
    puts("done");
}
