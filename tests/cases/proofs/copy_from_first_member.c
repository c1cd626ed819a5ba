// A false `dead m->body`: the whole struct is copied from the address of its first member, an array of characters.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct message { char header[8]; char *body; };
int main(void)
{
    struct message *m = calloc(1, sizeof *m), copy;
    m->body = strdup("text");
    puts(m->body);
    //@ no: dead m->body
    puts("copying");
    memcpy(&copy, m->header, sizeof copy);
    puts(copy.body);
    return 0;
}
