// A loop that drains a container finds another element each turn.
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct list { int length; char **items; } *clients;
void remove_last(void);
void drain(void) {
    while (clients->length) {
        char *client = clients->items[clients->length - 1];
        puts(client);
        remove_last();
        free(client);
    }
}
