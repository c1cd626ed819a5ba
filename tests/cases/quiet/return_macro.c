//@ degraded: syntax
#include <interpreter.h>

void send_all(int count) {
    char *targets = malloc(count + 1);
    if (count == 0) {
        free(targets);
        VM_RETURN_EMPTY;
    }
    free(targets);
}
//@ no-findings
