//@ clean-with: -DFIXED
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int count_digits(const char *source)
{
    char *text = strdup(source); //@ finding: leak
    int digits = 0;

    if (!text)
        return -1;
#ifdef FIXED
    char *start = text;
#endif
    while (*text)
        digits += isdigit((unsigned char)*text++) != 0;
#ifdef FIXED
    free(start);
#endif
    return digits;
}

int main(void)
{
    printf("%d\n", count_digits("a1b22"));
    return 0;
}
