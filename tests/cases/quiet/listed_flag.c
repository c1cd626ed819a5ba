#include <stdlib.h>

struct client { struct client *next; int is_listed; };
static struct client *clients;
void configure(const struct client *);

static void list(struct client *client)
{
    if (!client->is_listed) {
        client->is_listed = 1;
        client->next = clients;
        clients = client;
    }
}

void accept_client(void)
{
    struct client *client = calloc(1, sizeof *client);
    if (!client)
        return;
    configure(client);
    list(client);
} //@ no-findings
