//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int report_length(int rows)
{
    char *text = NULL;
    size_t len = 0;
    FILE *out = open_memstream(&text, &len); //@ finding: leak

    if (!out)
        return -1;
    for (int i = 0; i < rows; i++)
        fprintf(out, "row %d\n", i);
    fclose(out);
#ifdef FIXED
    free(text);
#endif
    return (int)len;
}

int main(int argc, char **argv)
{
    printf("%d\n", report_length(argc));
    return 0;
}
