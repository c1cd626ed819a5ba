// To avoid. The variable `result` that the fix declares hides a global which a macro in the returned expression reads.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static int result = 7;
#define BONUS (result + 1)
static int score(const char *word)
{
    char *copy = strdup(word);
    return strlen(copy) + BONUS;
    //@ finding: leak
    //@ fix: safe: Add `free(copy);`
}
int main(void)
{
    printf("%d\n", score("a"));
    return 0;
}
