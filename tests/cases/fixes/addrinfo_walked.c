//@ system-headers
#include <netdb.h>
#include <stddef.h>
int count(void)
{
    struct addrinfo *list;
    int n = 0;
    if (getaddrinfo(NULL, "80", NULL, &list) != 0)
        return -1;
    for (struct addrinfo *at = list; at; at = at->ai_next)
        n += at->ai_addr->sa_family != 0;
    return n;
    //@ finding: leak
    //@ fix: safe: Add `freeaddrinfo(list);`
}
