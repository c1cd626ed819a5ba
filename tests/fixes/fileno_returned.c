// To avoid. The fix closes the stream whose descriptor is returned.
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
}
int main(void)
{
    printf("%zd\n", write(scratch_descriptor(), "data", 4));
    return 0;
}
// fix: none
