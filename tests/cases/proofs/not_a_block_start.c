// Only the start of a block that is still there is reclaimable.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void consume(char *text) { puts(text); free(text); }
int main(int argc, char **argv) {
    char local[8] = "", *text = strdup("text"), *inside = strdup("ab") + 1, *either = argc > 1 ? local : strdup("");
    puts(inside);
    puts(either);
    consume(text);
    //@ no: reclaimable text
    //@ never: reclaimable inside
    //@ never: reclaimable either
    FILE *file = fopen(argv[0], "r");
    fgetc(file);
    //@ never: reclaimable file
    puts("done");
}
