// A block used in a loop is reclaimable after it.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv) {
    int *values = NULL, sum = 0;
    for (int i = 0; i < argc; i++) {
        int *grown = realloc(values, (i + 1) * sizeof *values);
        if (!grown) abort();
        values = grown;
        values[i] = atoi(argv[i]);
    }
    for (int i = 0; i < argc; i++) {
        sum += values[i];
        //@ no: reclaimable values
    }
    //@ hint: reclaimable values
    printf("%d\n", sum);
    free(values);
}
