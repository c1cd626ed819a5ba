// To avoid. The added `fclose` changes `errno` between the failure and the caller's report of it.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <errno.h>
static int save(const char *path, const char *number)
{
    FILE *out = fopen(path, "w");
    if (!out)
        return -1;
    fputs("header\n", out);
    errno = 0;
    long value = strtol(number, NULL, 10);
    if (errno)
        return -1;
        //@ finding: leak
        //@ fix: needs-review: Add `fclose(out);`
    fprintf(out, "%ld\n", value);
    return fclose(out);
}
int main(void)
{
    if (save("/dev/full", "99999999999999999999999") < 0)
        puts(strerror(errno));
    return 0;
}
