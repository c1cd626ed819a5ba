#include <ifaddrs.h>
#include <stdio.h>
#include <string.h>

/* getifaddrs returns 0 or -1, so `!= 0` is the same test as `< 0`. */
static int count_interfaces(const char *prefix)
{
    struct ifaddrs *all;
    int count = 0;

    if (getifaddrs(&all) != 0)
        return -1;
    for (struct ifaddrs *one = all; one; one = one->ifa_next)
        if (strncmp(one->ifa_name, prefix, strlen(prefix)) == 0)
            count++;
    freeifaddrs(all);
    return count;
}

int main(int argc, char **argv)
{
    const char *prefix = argc > 1 ? argv[1] : "";

    printf("%d\n", count_interfaces(prefix));
    return 0;
}
//@ no-findings
//@ system-headers
