#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int fork(void);
static int first(const char *path)
{
    FILE *in = fopen(path, "r");
    if (!in) return -1;
    if (fork() == 0)
        return -2; //@ finding: leak //@ fix: needs-review //@ review: child
    int c = fgetc(in);
    fclose(in);
    return c;
}
int main(void) { return first("rows") < 0; }
