#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum status { DONE, BUSY, GONE };

/* A literal for every status; only a number that is no status gets a copy, which is never freed. */
const char *status_name(int status)
{
    char text[32];

    switch (status) {
    case DONE: return "done";
    case BUSY: return "busy";
    case GONE: return "gone";
    }
    snprintf(text, sizeof text, "status %d", status);
    return strdup(text);
}

static int poll_device(const char *name)
{
    if (strchr(name, '/'))
        return DONE;
    return name[0] == 'a' ? BUSY : GONE;
}

static void on_status(int status) { printf("device is %s\n", status_name(status)); }

int main(int argc, char **argv)
{
    for (int i = 0; i < argc; i++)
        on_status(poll_device(argv[i]));
    return 0;
}
//@ no-findings
