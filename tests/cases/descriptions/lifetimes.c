#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct box { char *text; };

void waits(void)
{
    char *text = strdup("a"); //@ at: text //@ lifetime: live 9-10, waiting 11-12, freed 13
    puts(text);
    puts("one");
    puts("two");
    free(text);
}

char *ends(struct box *box, int how)
{
    char *text = strdup("a"); //@ at: text //@ lifetime: live 18-19, live 21-24, waiting 25-26, kept 22, returned 24, leaks 27
    if (!text)
        goto out;
    if (how == 1)
        return box->text = text, NULL;
    if (how == 2)
        return text;
out:
    puts("none");
    return NULL;
}
