// To avoid. The fix frees every line at the end of its turn, although the fifth is kept in a variable and used after the loop.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int main(void)
{
    char *title = NULL;
    for (int i = 0; i < 8; i++) {
        char *line = strdup("text");
        if (!line)
            return 1;
        if (i == 4)
            title = line;
        puts(line);
    }
    //@ finding: leak
    //@ fix: none
    puts(title);
    return 0;
}
