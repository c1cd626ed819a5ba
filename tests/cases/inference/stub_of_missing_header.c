// A stub that a missing header selects does not end its callers.
//@ degraded: syntax
#include "config.h"
#include <stdlib.h>
static int pass_on(int fd) {
#ifdef CAN_PASS_DESCRIPTORS
    return fd;
#else
    return -1;
#endif
}
int f(int fd) {
    char *p = malloc(1);
    if (pass_on(fd) < 0)
        exit(1);
    return 0; //@ finding: leak
}
