// A new block differs from every pointer that cannot lead to it.
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct key { char *text; } *next_key(void);
void f(int copy) {
    struct key *key = next_key();
    char *text = copy ? strdup(key->text) : key->text;
    puts(text);
    if (text != key->text)
        free(text);
}
