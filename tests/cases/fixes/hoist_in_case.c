//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static char *mk(void) { return strdup("a"); }
int main(int c, char **v) {
    switch (c) {
    case 1:
        puts(mk());
        //@ finding: leak
        //@ fix: none
        break;
    default:
        puts("b");
        puts(mk());
        //@ finding: leak
        //@ fix: safe: Add `free(argument);`
    case 3:
        break;
    }
    if (c) puts(mk()); else puts("c");
    //@ finding: leak
    //@ fix: safe: Add `free(argument);`
    return 0;
}
