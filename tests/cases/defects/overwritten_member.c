//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct session { char *user; int logins; };

static int session_login(struct session *s, const char *user)
{
    char *copy = strdup(user); //@ finding: leak

    if (!copy)
        return -1;
#ifdef FIXED
    free(s->user);
#endif
    s->user = copy;
    s->logins++;
    return 0;
}

int main(int argc, char **argv)
{
    struct session s = { 0 };

    session_login(&s, "guest");
    if (argc > 1)
        session_login(&s, argv[1]);
    printf("%d\n", s.logins);
    free(s.user);
    return 0;
}
