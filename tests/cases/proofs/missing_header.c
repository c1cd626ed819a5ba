// A name that a missing header may define could be a macro.
//@ degraded: syntax
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "missing.h"
int main(void) {
    char *text = strdup("text");
    puts(text);
    //@ never: reclaimable text
    LOG_LOCALS();
}
