// A false `reclaimable`: `getcontext` returns twice.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>
int main(void)
{
    static ucontext_t again;
    static volatile int tries;
    char *name = strdup("job");
    getcontext(&again);
    puts(name);
    //@ no: reclaimable name
    if (++tries < 3)
        setcontext(&again);
    puts("done");
    free(name);
    return 0;
}
