#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct options { char *name; };
void *pool_calloc(size_t size);

int second_allocation(char **out)
{
    char *first = malloc(8), *second = pool_calloc(8);
    if (!second)
        return -1; //@ finding: leak //@ priority: low
    //@ step: second_allocation: allocated here
    //@ step: second_allocation: `pool_calloc` fails
    //@ step: second_allocation: `!second` is true
    //@ step: second_allocation: the function returns without releasing `first`
    out[0] = first;
    out[1] = second;
    return 0;
}

/* A file that is missing is no lack of memory. */
int missing_file(const char *folder, FILE **out)
{
    char *path = strdup(folder);
    if (!path || !(*out = fopen(path, "r")))
        return -1; //@ finding: leak //@ priority: normal
    free(path);
    return 0;
}

/* The exit that needs no failed allocation is the one to show. */
int two_exits(char **out, int is_bad)
{
    char *text = malloc(8);
    if (!(*out = malloc(8)))
        return -1;
    if (is_bad)
        return -2; //@ finding: leak //@ priority: normal //@ also: 37
    free(text);
    return 0;
}

void parse(struct options *options, int argc, char **argv)
{
    for (int i = 1; i < argc; i++)
        options->name = strdup(argv[i]); //@ finding: leak //@ priority: low
}
