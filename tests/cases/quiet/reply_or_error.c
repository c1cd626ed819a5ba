#include <stdlib.h>

struct reply { int value; };
struct error;
struct reply *get_reply(int cookie, struct error **error);

int ask(int cookie)
{
    struct error *error;
    struct reply *reply = get_reply(cookie, &error);
    if (error)
        return -1; //@ no-findings
    int value = reply->value;
    free(reply);
    return value;
}
