// An entry does not say that the allocator forgets its block, or puts no pointer in it.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct box { struct box *parent; char *text; } *box_new(struct box *parent);
void dump_all(void);
char *copy(const char *);

int main(void)
{
    struct box *box = box_new(NULL);
    box->text = strdup("text");
    puts(box->text);
    //@ no: dead box->text //@ no: reclaimable box->text //@ never: reclaimable box
    dump_all();
    struct box *child = box_new(box);
    int first = box->text[0];
    //@ no: dead box->text
    first += child->parent->text[0];
    box->text = NULL;
    char *name = copy("name");
    first += name[0];
    //@ true: reclaimable name
    first++;
    free(name);
    return first;
}
//@ file: heaplive.toml
allocators = [{ allocate = "box_new", release = "box_free" }, { allocate = "copy", release = "free" }]
