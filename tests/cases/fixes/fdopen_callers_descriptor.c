// To avoid. The fix closes a stream made by `fdopen`, and with it the descriptor that the caller still uses.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
static void greet(int fd)
{
    FILE *out = fdopen(fd, "w");
    if (!out)
        return;
    fprintf(out, "hello\n");
    fflush(out);
}
//@ finding: leak
//@ fix: none
int main(void)
{
    greet(STDOUT_FILENO);
    return write(STDOUT_FILENO, "bye\n", 4) != 4;
}
