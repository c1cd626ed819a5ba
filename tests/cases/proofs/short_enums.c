// The `sizeof` test holds on this target, so `p` is read again.
//@ flags: -fshort-enums
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
enum mode { A, B };
int main(void)
{
    char *p = strdup("p"); puts(p); puts("x");
    //@ no: reclaimable p
    if (sizeof(enum mode) < sizeof(int)) puts(p);
    free(p);
    return 0;
}
