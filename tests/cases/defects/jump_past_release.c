//@ clean-with: -DFIXED
#include <ctype.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static jmp_buf on_error;

static int parse_digit(const char *text)
{
    char *copy = strdup(text); //@ finding: leak

    if (!copy)
        longjmp(on_error, 1);
    if (!isdigit((unsigned char)copy[0])) {
#ifdef FIXED
        free(copy);
#endif
        longjmp(on_error, 1);
    }
    int digit = copy[0] - '0';
    free(copy);
    return digit;
}

int main(int argc, char **argv)
{
    if (setjmp(on_error))
        return 1;
    printf("%d\n", parse_digit(argc > 1 ? argv[1] : "7"));
    return 0;
}
