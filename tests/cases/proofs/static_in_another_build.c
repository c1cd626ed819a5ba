#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef WIDE
#define LOCAL static
#else
#define LOCAL
#endif
static void show(char *text)
{
    LOCAL char *last = NULL;
    if (last) puts(last);
    last = text; //@ never: dead last //@ degraded: unprovable
    puts(text);
}
int main(void)
{
    char *a = strdup("a"), *b = strdup("b");
    show(a); //@ no: reclaimable a
    show(b);
    free(a);
    free(b);
    return 0;
}
