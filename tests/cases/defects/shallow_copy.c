//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct person { char *name; int age; };

static struct person person_copy(const struct person *p)
{
    struct person copy = *p;

#ifdef FIXED
    copy.name = strdup(p->name);
#endif
    return copy;
}

static void person_clear(struct person *p)
{
    free(p->name); //@ finding: double-free
    p->name = NULL;
}

int main(void)
{
    struct person a = { strdup("Ada"), 36 };

    if (!a.name)
        return 1;
    struct person b = person_copy(&a);
    printf("%d\n", b.age);
    person_clear(&a);
    person_clear(&b);
    return 0;
}
