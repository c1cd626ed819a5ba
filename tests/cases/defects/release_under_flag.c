#include <stdlib.h>

static void stamp(int *seat, int is_last)
{
    if (is_last)
        free(seat);
}

int ride(int *seat, int is_last)
{
    stamp(seat, is_last);
    return *seat; //@ finding: use-after-free
}

int ride_on(int *seat, int is_last)
{
    stamp(seat, is_last);
    return is_last ? 0 : *seat;
}
