#include <stdlib.h>
#include <string.h>

struct client { char *address, *name, *token; };

int set_address(struct client *c, const char *address)
{
    free(c->address); //@ finding: double-free
    //@ message: `c->address` is left pointing to a released block, and `client_free` releases it again
    if (!address)
        return 0;
    c->address = strdup(address);
    return 0;
}

int set_name(struct client *c, const char *name)
{
    free(c->name);
    c->name = name ? strdup(name) : NULL;
    return 0;
}

// Its caller is told that the record is not to be used.
int client_init(struct client *c, int fails)
{
    c->token = malloc(8);
    if (fails) {
        free(c->token);
        return -1;
    }
    return 0;
}

void client_free(struct client *c)
{
    free(c->address);
    free(c->name);
    free(c->token);
}
