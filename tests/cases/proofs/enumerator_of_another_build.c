#include <stdio.h>
#include <stdlib.h>
#include <string.h>
enum {
#ifdef DEBUG
    TRACE,
#endif
    INFO
};
int main(void)
{
    char *a = strdup("a"), *b = strdup("b");
    char *names[2] = { a, b }, *copy[2] = { 0 };
    puts(b); //@ no: reclaimable b
    puts("wait"); //@ no: reclaimable b
    puts(names[INFO]); //@ true: reclaimable a
    puts("end");
    free(a);
    free(b);
    return 0;
}
