// To avoid. With -DCLEAN_UP, which releases the block already, the fixed file frees it twice.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static void greet(const char *name)
{
    char *copy = strdup(name);
    puts(copy);
#ifdef CLEAN_UP
    free(copy);
#endif
}
//@ finding: leak
//@ fix: needs-review: Add `free(copy);`
int main(void)
{
    greet("ann");
    return 0;
}
