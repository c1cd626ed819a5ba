// To avoid. The fix frees the text that a later `strtok(NULL, ...)` goes on reading.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static void first_word(const char *line)
{
    char *copy = strdup(line);
    puts(strtok(copy, " "));
}
int main(void)
{
    first_word("one two");
    puts(strtok(NULL, " "));
    return 0;
}
// fix: none
