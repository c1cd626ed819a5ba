#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct header { size_t length; char *owner; char text[]; };

static char *string_new(char *owner)
{
    struct header *header = calloc(1, 32);
    if (!header)
        abort();
    header->owner = owner; //@ no: dead header->owner
    return header->text;
}

static void grown(size_t header_size)
{
    struct header *header = realloc(string_new(strdup("a")) - header_size, 64);
    puts(header->owner);
}

static void copied(void)
{
    struct header *first = calloc(1, 32), second;
    if (!first)
        abort();
    first->owner = strdup("b"); //@ no: dead first->owner //@ no: reclaimable first->owner
    char *text = first->text;
    puts("wait");
    memcpy((char *)&second, text - sizeof second, sizeof second);
    puts(second.owner);
}

int main(void)
{
    grown(sizeof(struct header));
    copied();
    return 0;
}
