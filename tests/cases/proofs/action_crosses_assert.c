// Read with NDEBUG, as a release database has it, "free here instead" moves the `free` above an `assert` that reads the block.
#ifndef KEEP_ASSERTS
#define NDEBUG
#endif
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <assert.h>
int main(void)
{
    char *name = strdup("ann");
    puts(name);
    //@ no: reclaimable name
    puts("working");
    assert(name[0] == 'a');
    free(name);
    return 0;
}
