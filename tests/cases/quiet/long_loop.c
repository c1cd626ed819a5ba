// A loop releases more elements than the turns that are followed.
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void f(void) {
    char *all[5] = { malloc(1), malloc(1), malloc(1), malloc(1), malloc(1) };
    for (int i = 0; i < 5; i++)
        free(all[i]);
}
void g(void) {
    char *all[6] = { malloc(1), malloc(1), malloc(1), malloc(1), malloc(1) };
    for (char **at = all; at < all + 5; at++)
        free(*at);
}
