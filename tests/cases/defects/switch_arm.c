//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int run(int command)
{
    char *reply = malloc(16); //@ finding: leak

    if (!reply)
        return -1;
    switch (command) {
    case 1:
        strcpy(reply, "pong");
        break;
    case 2:
        strcpy(reply, "bye");
        break;
    default:
#ifdef FIXED
        free(reply);
#endif
        return -1;
    }
    puts(reply);
    free(reply);
    return 0;
}

int main(int argc, char **argv)
{
    return run(argc) != 0;
}
