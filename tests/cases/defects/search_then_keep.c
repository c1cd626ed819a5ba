//@ clean-with: -DFIXED
#include <stdlib.h>
#include <string.h>

struct slots { char *names[4]; int count; };

static void intern(struct slots *s, const char *word)
{
    char *name = strdup(word); //@ finding: leak
    int i;

    if (!name)
        return;
    for (i = 0; i < s->count; i++)
        if (strcmp(s->names[i], name) == 0)
            break;
    if (i == s->count && i < 4) {
        s->names[s->count++] = name;
        return;
    }
#ifdef FIXED
    free(name);
#endif
}

int main(int argc, char **argv)
{
    struct slots s = { { NULL }, 0 };

    intern(&s, "one");
    for (int i = 1; i < argc; i++)
        intern(&s, argv[i]);
    for (int i = 0; i < s.count; i++)
        free(s.names[i]);
    return 0;
}
