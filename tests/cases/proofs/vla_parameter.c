// A false `reclaimable`: the size of a parameter's array type reads the block when the function is entered.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct shape { int rows, columns; };
static int corner(const struct shape *s, int cells[][s->columns])
{
    return cells[1][0];
}
int main(void)
{
    int cells[2][2] = { { 1, 2 }, { 3, 4 } };
    struct shape *s = malloc(sizeof *s);
    s->rows = s->columns = 2;
    printf("%d by %d\n", s->rows, s->columns);
    //@ no: reclaimable s
    printf("%d\n", corner(s, cells));
    free(s);
    return 0;
}
