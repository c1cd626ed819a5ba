// A function whose callers go on to free the argument borrows it.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int send_text(char *), enqueue(char *);
void a(void) { char *p = strdup("a"); send_text(p); free(p); }
int b(void) {
    char *p = strdup("b");
    if (send_text(p) < 0)
        return -1; //@ finding: leak
    free(p);
    return 0;
}
void c(void) { char *p = strdup("c"); if (enqueue(p) < 0) free(p); }
void d(void) { char *p = strdup("d"); if (enqueue(p) < 0) free(p); }
