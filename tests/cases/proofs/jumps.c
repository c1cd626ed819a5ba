/* Control flow that is not structured. */
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <setjmp.h>

static void *xcalloc(size_t size)
{
    void *block = calloc(1, size);
    if (!block) {
        abort();
    }
    return block;
}

struct state { char *error; char *label; };

static jmp_buf recover;
static struct state *state;

static void work(int round)
{
    if (round == 2) {
        longjmp(recover, 1);
    }
}

int main(void)
{
    state = xcalloc(sizeof *state);
    state->error = strdup("recovered");
    //@ no: dead state->error
    state->label = strdup("round");
    if (setjmp(recover)) {
        puts(state->error);
        return 0;
    }
    //@ no: dead state->error
    //@ no: reclaimable state->error
    int round = 0;
again:
    switch (round) {
    case 0:
        puts("first");
        /* fall through */
    case 1:
        puts(state->label);
        //@ no: reclaimable state->label
        break;
    default:
        break;
    }
    work(round++);
    goto again;
}
