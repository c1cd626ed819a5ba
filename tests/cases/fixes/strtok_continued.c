// To avoid. The fix frees the text that a later `strtok(NULL, ...)` goes on reading.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static void first_word(const char *line)
{
    char *copy = strdup(line);
    puts(strtok(copy, " "));
}
//@ finding: leak
//@ fix: none
int main(void)
{
    first_word("one two");
    puts(strtok(NULL, " "));
    return 0;
}
