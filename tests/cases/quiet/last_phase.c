//@ no-findings
#include <stdlib.h>
#include <string.h>

struct client { char *name, *title, *folder, *own; };

void client_set(struct client *client)
{
    free(client->name), client->name = strdup("a");
    free(client->title), client->title = strdup("a");
    free(client->folder), client->folder = strdup("a");
}

void client_free(struct client *client)
{
    free(client->own);
    free(client);
}
