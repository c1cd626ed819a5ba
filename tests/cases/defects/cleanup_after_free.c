//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int process(const char *input)
{
    int rc = -1;
    char *work = strdup(input);
    char *result = NULL;

    if (!work)
        goto done;
    result = malloc(strlen(work) + 1);
    if (!result)
        goto done;
    strcpy(result, work);
    free(work);
#ifdef FIXED
    work = NULL;
#endif
    if (result[0] == 'o')
        goto done;
    puts(result);
    free(result);
    return 0;
done:
    free(work); //@ finding: double-free
    free(result);
    return rc;
}

int main(int argc, char **argv)
{
    return process(argc > 1 ? argv[1] : "x") != 0;
}
