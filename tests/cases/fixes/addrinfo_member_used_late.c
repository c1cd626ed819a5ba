//@ system-headers
#include <netdb.h>
#include <stddef.h>
int family(void)
{
    struct addrinfo *list;
    if (getaddrinfo(NULL, "80", NULL, &list) != 0)
        return -1;
    struct sockaddr *address = list->ai_addr;
    freeaddrinfo(list);
    return address->sa_family;
    //@ finding: use-after-free
    //@ fix: none
}
