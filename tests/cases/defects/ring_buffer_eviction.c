//@ clean-with: -DFIXED
#include <stdlib.h>
#include <string.h>

struct history { char *lines[2]; unsigned next; };

static void history_add(struct history *h, const char *line)
{
    unsigned slot = h->next++ % 2;

#ifdef FIXED
    free(h->lines[slot]);
#endif
    h->lines[slot] = strdup(line); //@ finding: leak
}

int main(int argc, char **argv)
{
    struct history h = { { NULL, NULL }, 0 };

    history_add(&h, "a");
    history_add(&h, "b");
    if (argc > 1)
        history_add(&h, "c");
    for (int i = 0; i < 2; i++)
        free(h.lines[i]);
    return 0;
}
