// To avoid. The fix closes the stream whose descriptor is returned.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
static int scratch_descriptor(void)
{
    FILE *file = tmpfile();
    if (!file)
        return -1;
    return fileno(file);
    //@ finding: leak
    //@ fix: none
}
int main(void)
{
    printf("%zd\n", write(scratch_descriptor(), "data", 4));
    return 0;
}
