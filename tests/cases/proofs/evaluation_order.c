// Arguments may be evaluated in any order.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int size(char *text) { return strlen(text); }
static int first(char *copy) {
    int letter = copy[0];
    //@ true: dead copy
    //@ no: reclaimable copy
    return putchar(letter);
}
int main(void) { char *text = strdup("text"); printf("%d %d", size(text), first(text)); }
