// A false `idle`: the structure is half built on the path that exits, and the destructor cannot take that.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct table { int count; char **rows; };
static int table_load(struct table *t, int count)
{
    t->count = count;
    if (count > 2)
        return -1;
    t->rows = calloc(count, sizeof *t->rows);
    return 0;
}
static void table_free(struct table *t)
{
    for (int i = 0; i < t->count; i++)
        free(t->rows[i]);
    free(t->rows);
    free(t);
}
int main(int argc, char **argv)
{
    struct table *t = calloc(1, sizeof *t);
    int status = table_load(t, argc);
    //@ no: idle t
    if (status < 0) {
        puts("too many rows");
        exit(0);
    }
    puts("valid");
    table_free(t);
    return 0;
}
