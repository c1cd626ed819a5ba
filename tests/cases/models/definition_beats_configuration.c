// For a proof, a definition that is present wins over an entry, right or wrong.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *last;
static char *intern(char *text) { return last = text; }
static void look(char *text) { puts(text); }

int main(void)
{
    char *kept = strdup("a"), *lent = strdup("b");
    puts(intern(kept));
    //@ no: reclaimable kept
    look(lent);
    //@ true: reclaimable lent
    puts(last);
}
//@ file: heaplive.toml
allocators = [{ allocate = "intern", release = "forget" }]
keeps = [{ function = "look", argument = 1 }]
