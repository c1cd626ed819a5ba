// A line buffer is reclaimable after the last read.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
    char *line = NULL;
    size_t size = 0, count = 0;
    while (getline(&line, &size, stdin) > 0) {
        count++;
    }
    //@ hint: reclaimable line
    printf("%zu\n", count);
    free(line);
}
