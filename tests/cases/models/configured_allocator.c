// Its result is a new block, so a load from it reads no other link. Findings use the same entry.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct box { char *text; } *box_new(void), *box_find(void);
void box_free(struct box *);
struct box shared;

int made(void)
{
    struct box *box = box_new();
    int first = shared.text[0];
    //@ true: dead shared.text
    first += box->text != NULL;
    shared.text = NULL;
    return first; //@ finding: leak
}

int found(void)
{
    struct box *box = box_find();
    int first = shared.text[0];
    //@ no: dead shared.text
    first += box->text != NULL;
    shared.text = NULL;
    return first;
}
//@ file: heaplive.toml
allocators = [{ allocate = "box_new", release = "box_free" }]
