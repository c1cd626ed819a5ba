#include <stdlib.h>

void rows(void)
{
    char *row[2];
    for (int i = 0; i < 2; i++)
        row[i] = malloc(8); //@ finding: leak
    for (int i = 1; i < 2; i++)
        free(row[i]);
}
