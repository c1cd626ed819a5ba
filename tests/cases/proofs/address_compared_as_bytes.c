#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct key { char *text; };
int main(void)
{
    char *first = strdup("one");
    struct key a = { first };
    puts(first); //@ no: reclaimable first
    struct key b = { strdup("two") };
    printf("%d\n", memcmp(&a, &b, sizeof a) == 0); //@ true: reclaimable first
    puts("done");
    free(first);
    free(b.text);
    return 0;
}
