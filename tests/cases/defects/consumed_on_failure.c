//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>

struct packet { size_t len; char body[16]; };

/* Takes the packet, whatever the outcome. */
static int transmit(struct packet *p)
{
    if (p->len > 2) {
        free(p);
        return -1;
    }
    printf("%zu bytes\n", p->len);
    free(p);
    return 0;
}

static int ping(size_t len)
{
    struct packet *p = calloc(1, sizeof *p);

    if (!p)
        return -1;
    p->len = len;
    if (transmit(p) < 0) {
#ifndef FIXED
        free(p); //@ finding: double-free
#endif
        return -1;
    }
    return 0;
}

int main(int argc, char **argv)
{
    return ping((size_t)argc) != 0;
}
