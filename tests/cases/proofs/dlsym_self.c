// A false `reclaimable`: a function in the file of `main` is called only by name, through `dlsym`.
#define _GNU_SOURCE
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <dlfcn.h>
static char *user;
void cmd_whoami(void) { puts(user); }
int main(void)
{
    user = strdup("ann");
    printf("hello %s\n", user);
    //@ no: reclaimable user
    void (*command)(void) = (void (*)(void))dlsym(RTLD_DEFAULT, "cmd_whoami");
    if (command)
        command();
    free(user);
    return 0;
}
