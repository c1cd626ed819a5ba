// Of several aliases one is shown.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
    char *text = strdup("text"), *same = text;
    puts(same);
    //@ hint: reclaimable text
    //@ true: reclaimable same
    //@ quiet: reclaimable same
    puts("done");
    free(text);
}
