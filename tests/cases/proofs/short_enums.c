// A false `reclaimable p` for a target whose layout differs: the `sizeof` test is folded as on x86-64, whatever the database says.
//@ flags: -fshort-enums
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
enum mode { A, B };
int main(void)
{
    char *p = strdup("p"); puts(p); puts("x");
    //@ never: reclaimable p
    //@ degraded: unprovable
    if (sizeof(enum mode) < sizeof(int)) puts(p);
    free(p);
    return 0;
}
