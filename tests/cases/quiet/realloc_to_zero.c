#include <stdio.h>
#include <stdlib.h>

/* With glibc, resizing a block to nothing releases it and returns null. */
static void tally(int votes)
{
    int *count = malloc(sizeof *count);
    if (!count)
        return;
    *count = votes;
    printf("%d\n", *count);
    count = realloc(count, 0);
}

int main(void)
{
    tally(3);
    tally(4);
    return 0;
}
//@ no-findings
