// An out parameter that callers free holds a block once it is used.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int fetch(char **);
int a(void) { char *p; if (fetch(&p)) return 1; puts(p); free(p); return 0; }
int b(void) { char *p; if (fetch(&p)) return 1; puts(p); free(p); return 0; }
int c(void) {
    char *p;
    if (fetch(&p))
        return 1;
    if (puts(p) < 0)
        return 2; //@ finding: leak
    free(p);
    return 0;
}
