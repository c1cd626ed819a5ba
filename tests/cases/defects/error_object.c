//@ clean-with: -DFIXED
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct error { int code; char *text; };

static bool divide(int a, int b, int *out, struct error **error)
{
    if (b != 0) {
        *out = a / b;
        return true;
    }
    if (error && (*error = malloc(sizeof **error))) //@ finding: leak
        **error = (struct error){ 1, strdup("division by zero") };
    return false;
}

static void error_clear(struct error **error)
{
    if (*error)
        free((*error)->text);
    free(*error);
    *error = NULL;
}

static int first_that_works(int a, int b)
{
    struct error *error = NULL;
    int value = 0;

    divide(a, b, &value, NULL);
    if (!divide(a, b, &value, &error)) {
#ifdef FIXED
        error_clear(&error);
#endif
        divide(b, a - 2, &value, &error);
    }
    error_clear(&error);
    return value;
}

int main(int argc, char **argv)
{
    printf("%d\n", first_that_works(argc, argc - 2));
    return 0;
}
