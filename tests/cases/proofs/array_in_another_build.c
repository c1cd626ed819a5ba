#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef FIXED
typedef char name_t[16];
#else
typedef const char *name_t;
#endif
struct user { int id; name_t name; };
int main(void)
{
    struct user *user = calloc(1, sizeof *user);
    if (!user) return 1;
    const char *name = user->name; //@ never: reclaimable user //@ degraded: unprovable
    puts("wait");
    if (name) puts(name);
    free(user);
    return 0;
}
