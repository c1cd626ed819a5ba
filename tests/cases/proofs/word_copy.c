// A false `dead r->name`: the record is copied in 4-byte `may_alias` words, which count as numbers.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <stdint.h>
typedef uint32_t __attribute__((may_alias)) word;
struct record { char *name; long id; };
static void copy_words(void *to, const void *from, size_t size)
{
    word *t = to;
    const word *f = from;
    for (; size; size -= sizeof *t)
        *t++ = *f++;
}
int main(void)
{
    struct record *r = calloc(1, sizeof *r), copy;
    r->name = strdup("ann");
    puts(r->name);
    //@ no: dead r->name
    puts("copying");
    copy_words(&copy, r, sizeof copy);
    puts(copy.name);
    return 0;
}
