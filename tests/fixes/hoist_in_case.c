#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static char *mk(void) { return strdup("a"); }
int main(int c, char **v) {
    switch (c) {
    case 1:
        puts(mk());
        break;
    default:
        puts("b");
        puts(mk());
    case 3:
        break;
    }
    if (c) puts(mk()); else puts("c");
    return 0;
}
// fix: none
// fix: safe: Add `free(argument);`
// fix: safe: Add `free(argument);`
