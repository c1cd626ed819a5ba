// A destructor that forgets a member is blamed once for all of its callers.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct user { char *name, *home; };
struct user *user_new(void) { struct user *u = calloc(1, sizeof *u); if (u) u->home = strdup("/"); return u; }
void user_free(struct user *u) {
    free(u->name);
    free(u); //@ finding: leak
}
void one(void) { user_free(user_new()); }
void two(void) { user_free(user_new()); }
