// A callee that fails after filling an out parameter hands it over.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int digits(const char *s, char **out) {
    size_t n = 0;
    if (!*s) return -1;
    *out = calloc(strlen(s) + 1, 1);
    if (!*out) return -1;
    while (*s >= '0' && *s <= '9') (*out)[n++] = *s++;
    return *s ? -1 : 0;
}
int f(const char *s) {
    char *number;
    if (digits(s, &number) < 0)
        return 1; //@ finding: leak
    free(number);
    return 0;
}
