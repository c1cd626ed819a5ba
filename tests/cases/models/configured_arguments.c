// What is said to be kept or freed escapes, and so does an argument of which nothing is said.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void send_and_release(char *, char *);

int main(void)
{
    char *kept = strdup("a"), *sent = strdup("b"), *other = strdup("c"), *plain = strdup("d");
    perror(kept);
    send_and_release(sent, other);
    puts(plain);
    //@ true: reclaimable plain
    //@ never: reclaimable kept //@ never: reclaimable sent //@ never: reclaimable other
    puts("done");
}
//@ file: heaplive.toml
keeps = [{ function = "perror", argument = 1 }]
frees = [{ function = "send_and_release", argument = 1 }]
