//@ clean-with: -DFIXED
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct label { char *text; bool owned; };

static void label_set(struct label *l, char *text, bool take)
{
    if (l->owned)
        free(l->text);
    l->text = text;
    l->owned = take;
}

static void show(const char *name)
{
    struct label l = { NULL, false };

    label_set(&l, "anonymous", false);
    if (name)
#ifdef FIXED
        label_set(&l, strdup(name), true);
#else
        label_set(&l, strdup(name), false); //@ finding: leak
#endif
    puts(l.text);
    label_set(&l, NULL, false);
}

int main(int argc, char **argv)
{
    show(argv[1]);
    return 0;
}
