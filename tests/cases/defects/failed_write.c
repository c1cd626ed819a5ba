#include <stdio.h>
#include <stdlib.h>

int save(FILE *out)
{
    char *block = calloc(1, 8);
    if (block && fwrite(block, 1, 8, out) != 8)
        return -1; //@ finding: leak //@ priority: low
    free(block);
    return 0;
}
