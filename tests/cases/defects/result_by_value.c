//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct result { int ok; char *message; };

static struct result check(int value)
{
    struct result r = { 1, NULL };

    if (value > 1) {
        r.ok = 0;
        r.message = strdup("too large"); //@ finding: leak
    }
    return r;
}

static int validate(int value)
{
    struct result r = check(value);

    if (r.ok)
        return 0;
    puts(r.message ? r.message : "?");
#ifdef FIXED
    free(r.message);
#endif
    return 1;
}

int main(int argc, char **argv)
{
    return validate(argc);
}
