// A hidden name is never the root of a hint.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
    char *text = strdup("outer"), *same = text;
    {
        char *text = "inner";
        puts(same);
        //@ true: reclaimable same
        //@ no: reclaimable text
        puts(text);
    }
}
