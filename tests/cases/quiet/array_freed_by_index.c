//@ no-findings
#include <stdlib.h>

void fill(unsigned at)
{
    char *parts[2] = { NULL, NULL };
    parts[at] = malloc(8);
    free(parts[0]);
    free(parts[1]);
}
