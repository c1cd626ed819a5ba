// To avoid. The fix calls `freeaddrinfo` although `ai_addr`, which is part of that list, is returned.
//@ system-headers
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <netdb.h>
static struct sockaddr *wildcard_address(const char *port)
{
    struct addrinfo hints = { .ai_flags = AI_PASSIVE | AI_NUMERICSERV, .ai_family = AF_INET }, *list;
    if (getaddrinfo(NULL, port, &hints, &list) != 0)
        return NULL;
    return list->ai_addr;
}
int main(void)
{
    struct sockaddr *address = wildcard_address("8080");
    printf("%d\n", address ? address->sa_family : -1);
    return 0;
}
