#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct user {
    char *name; //@ at: name
    //@ says: `name` owns its block.
    //@ says: - Set in `user_init` (line 15)
    //@ says: - Read in `user_show` (line 16)
    //@ says: - Freed in `user_clear` (line 17)
    const char *kind; //@ at: kind
    //@ says: `kind` borrows: it is given no new block, and is never freed.
    //@ says: - Set in `user_init` (line 15)
};
void user_init(struct user *user) { user->name = strdup("a"); user->kind = "guest"; }
void user_show(struct user *user) { puts(user->name); }
void user_clear(struct user *user) { free(user->name); } //@ at: user_clear
//@ says: Frees `user->name`; borrows `user`.
//@ says: Reads:
//@ says: - `user->name` (line 17)
