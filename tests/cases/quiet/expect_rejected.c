#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int failures;
#define EXPECT(ok) do { if (!(ok)) { printf("line %d failed\n", __LINE__); failures++; } } while (0)

/* Returns the part after the colon, or null if there is no colon. */
static char *port_of(const char *address)
{
    const char *colon = strchr(address, ':');

    return colon ? strdup(colon + 1) : NULL;
}

static void test_addresses_without_port(void)
{
    EXPECT(port_of("localhost") == NULL);
    EXPECT(port_of("") == NULL);
}

int main(int argc, char **argv)
{
    (void)argv;
    for (int i = 0; i < argc; i++)
        test_addresses_without_port();
    return failures != 0;
}
//@ no-findings
