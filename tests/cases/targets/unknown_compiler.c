//@ flags: acme
//@ degraded: unprovable
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *load(void) //@ marks: → new
{
    return strdup("a");
}

int show(int early)
{
    char *text = load(); //@ marks: new
    puts(text); //@ never: reclaimable text //@ at: text
    //@ says: `text` is owned here: new from `load` (line 14), leaks on line 19, freed on line 20.
    //@ says: Next used on line 15.
    if (early)
        return 1; //@ finding: leak //@ fix: needs-review
    free(text);
    return 0;
}
