// To avoid. The file redefines `free` for its own allocator, so the added `free` gives it a block from `strdup`.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static void *counted_malloc(size_t size)
{
    size_t *header = malloc(size + 16);
    *header = size;
    return header + 2;
}
static void counted_free(void *block) { free((size_t *)block - 2); }
#define malloc(size) counted_malloc(size)
#define free(block) counted_free(block)
static void greet(void)
{
    char *name = strdup("ann");
    puts(name);
}
//@ finding: leak
//@ fix: none
int main(void)
{
    free(malloc(1));
    greet();
    return 0;
}
