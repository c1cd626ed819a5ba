// "Free here instead" moves `free(e->value)` above the null check of `e`, because that check ends in `exit`.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct entry { char *value; };
static void reset(struct entry *e, int show)
{
    if (e && show) {
        puts(e->value);
    }
    //@ no: reclaimable e->value
    //@ no-action: reclaimable e->value
    puts("resetting");
    if (!e)
        exit(0);
    free(e->value);
    e->value = NULL;
}
int main(int argc, char **argv)
{
    struct entry *e = NULL;
    if (argc > 1) {
        e = malloc(sizeof *e);
        e->value = strdup("old");
    }
    reset(e, 1);
    return 0;
}
