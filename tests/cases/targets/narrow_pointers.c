//@ flags: -m32
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct pair { char *first, *second; };

void measured(void)
{
    char *text = strdup("a");
    puts(text); //@ no: reclaimable text
    if (sizeof(void *) == 4)
        puts(text);
    puts("wait");
    free(text);
}

void copied(void)
{
    struct pair from = { strdup("a"), strdup("b") }, to;
    puts(from.second); //@ no: reclaimable from.second //@ no: dead from.second
    memcpy(&to, &from, 8);
    puts(to.second);
    puts("wait");
    free(from.first);
    free(from.second);
}

void proved(void)
{
    struct pair *pair = malloc(sizeof *pair);
    if (!pair)
        return;
    pair->first = strdup("a");
    pair->second = strdup("b");
    puts(pair->first); //@ true: reclaimable pair->first
    puts(pair->second);
    free(pair->first);
    free(pair->second);
    free(pair);
}

int fixed(int early)
{
    char *text = malloc(8);
    if (early)
        return 1; //@ finding: leak //@ fix: safe
    free(text);
    return 0;
}

struct text { char *owner; char bytes[8]; };

void stepped_back(void)
{
    struct text *text = malloc(sizeof *text);
    if (!text)
        return;
    text->owner = strdup("a");
    char *bytes = text->bytes, *owner;
    puts(text->owner); //@ no: dead text->owner
    memcpy(&owner, bytes - 4, 4);
    free(owner);
    free(text);
}
