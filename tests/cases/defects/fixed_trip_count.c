//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct pair { char *halves[2]; };

static int pair_fill(struct pair *p, const char *text)
{
    for (int i = 0; i < 2; i++)
        p->halves[i] = strdup(text); //@ finding: leak
    return p->halves[0] && p->halves[1];
}

static void demo(void)
{
    struct pair p;
    char *spare[4];

    if (pair_fill(&p, "x"))
        puts(p.halves[1]);
    for (int i = 0; i < 4; i++)
        spare[i] = malloc(1);
    free(spare[3]);
    free(spare[2]);
    free(spare[1]);
    free(spare[0]);
    free(p.halves[0]);
#ifdef FIXED
    free(p.halves[1]);
#endif
}

int main(void)
{
    demo();
    return 0;
}
