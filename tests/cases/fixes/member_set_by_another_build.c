#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct user { char *name, *mail; };
static struct user *user_new(void)
{
    struct user *user = malloc(sizeof *user);
    if (!user) abort();
    user->name = strdup("n");
    user->mail = strdup("m");
    return user;
}
static void user_free(struct user *user)
{
    free(user->name);
    free(user); //@ finding: leak //@ fix: needs-review
}
#ifdef DEFAULTS
static void user_defaults(struct user *user) { free(user->mail); user->mail = "root"; }
#else
static void user_defaults(struct user *user) {}
#endif
int main(void)
{
    struct user *user = user_new();
    user_defaults(user);
    puts(user->mail);
    user_free(user);
    return 0;
}
