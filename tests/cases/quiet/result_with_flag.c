#include <stdlib.h>
#include <string.h>

void decide(int *flag);

static char *expand(char *text, int *must_free)
{
    decide(must_free);
    return *text == '$' ? strdup(text) : text;
}

int is_empty(char *text)
{
    int must_free;
    char *expanded = expand(text, &must_free);
    int empty = !expanded || !*expanded;
    if (must_free)
        free(expanded);
    return empty; //@ no-findings
}
