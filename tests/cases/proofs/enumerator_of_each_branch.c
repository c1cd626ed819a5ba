#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef WIDE
enum { COLUMNS = 2 };
#else
enum { COLUMNS = 1 };
#endif

struct row { char *first, *second; };

int main(void)
{
    struct row from = { strdup("a"), strdup("b") }, to = { "-", "-" };
    //@ no: dead from.second
    memcpy(&to, &from, COLUMNS * sizeof(char *));
    puts(to.first);
    puts(to.second);
    return 0;
}
