#include <stdio.h>
#include <stdlib.h>

void report(FILE *shared)
{
    FILE *own = tmpfile();
    if (!own)
        return;
    setbuf(shared, malloc(BUFSIZ));
    char *buffer = malloc(BUFSIZ); //@ finding: leak
    setbuf(own, buffer);
    fclose(own);
}
