// Two unknown pointers are not the same one.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int *get(void);
int main(void) {
    int *a = get(), *b = get();
    //@ true: reclaimable b
    //@ no: reclaimable a
    free(b);
    return *a;
}
