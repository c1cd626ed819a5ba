#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef WIDE
#define COUNT 2
#else
#define COUNT 1
#endif
int main(void)
{
    char *a = strdup("a"), *b = strdup("b");
    char *names[2] = { a, b }, *copy[2] = { 0 };
    puts(b); //@ no: reclaimable b
    puts("wait"); //@ no: reclaimable b
    memcpy(copy, names, COUNT * sizeof *copy);
    if (copy[1]) puts(copy[1]);
    puts("end");
    free(a);
    free(b);
    return 0;
}
