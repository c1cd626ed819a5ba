// To avoid. The fix declares `result` twice in one block, so the file no longer compiles.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static int measure(const char *word, int how)
{
    char *copy = strdup(word);
    switch (how) {
    case 1:
        puts("length");
        return strlen(copy);
        //@ finding: leak
        //@ fix: safe: Add `free(copy);`
    case 2:
        puts("first");
        return copy[0];
    }
    free(copy);
    return 0;
}
int main(int argc, char **argv)
{
    printf("%d\n", measure("word", argc));
    return 0;
}
