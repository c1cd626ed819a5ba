// A leak is traced from the allocation through each call and branch.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *make(void) { return malloc(8); }
static int add(char **slot, char *p) { if (*slot) return 1; *slot = p; return 0; }
int f(char **slot) {
    char *name = make();
    if (add(slot, name) != 0)
        return -1;
        //@ finding: leak
        //@ message: `name` leaks here
        //@ step: make: allocated here
        //@ step: f: `make` hands over the new block
        //@ step: f: `add` returns 1 without taking the block
        //@ step: f: `add(slot, name) != 0` is true
        //@ step: f: the function returns without releasing `name`
    return 0;
}
