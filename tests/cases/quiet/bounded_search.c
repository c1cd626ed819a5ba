// A search that ends at its bound found nothing.
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void place(char **slots, int n) {
    char *p = malloc(1);
    int i;
    for (i = 0; i < n; i++)
        if (!slots[i]) { slots[i] = p; break; }
    if (i == n)
        free(p);
}
