//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct request { char *body; size_t len; int code; };

static void request_reset(struct request *r)
{
#ifdef FIXED
    free(r->body);
#endif
    memset(r, 0, sizeof *r);
}

static void serve(int turns)
{
    struct request r = { 0 };

    for (int i = 0; i < turns; i++) {
        r.body = strdup("GET /"); //@ finding: leak
        if (r.body)
            puts(r.body);
        request_reset(&r);
    }
}

int main(int argc, char **argv)
{
    serve(argc);
    return 0;
}
