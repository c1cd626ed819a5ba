// A struct that is overwritten as bytes has new members.
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct item { int id; char *name; };
void f(const char *bytes) {
    struct item item;
    for (int i = 0; i < 2; i++) {
        memcpy((char *)&item, bytes + i * sizeof item, strlen(bytes));
        free(item.name);
    }
}
