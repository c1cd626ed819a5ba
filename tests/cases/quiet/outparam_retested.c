#include <errno.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char *home_folder(void)
{
    struct passwd entry, *found;
    char *room, *home;
    int rc;

    for (size_t size = 256;; size *= 2) {
        if (!(room = malloc(size)))
            return NULL;
        do
            rc = getpwuid_r(getuid(), &entry, room, size, &found);
        while (rc == EINTR);
        if (rc != 0 || found == NULL)
            free(room);
        if (rc != ERANGE)
            break;
    }
    if (rc != 0)
        return NULL;
    if (found == NULL)
        return NULL;
    home = strdup(entry.pw_dir);
    free(room);
    return home;
}

int main(int argc, char **argv)
{
    char *home = home_folder();

    printf("%s %s\n", argv[argc - 1], home ? home : "?");
    free(home);
    return 0;
}
//@ no-findings
//@ system-headers
