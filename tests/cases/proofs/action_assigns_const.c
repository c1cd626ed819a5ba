// "Set to NULL" assigns to something that is const through a typedef or in the struct.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct box { char *text; char *const label; };
typedef const struct box *box_view;
static void show(box_view b)
{
    puts(b->text);
    //@ no-action: dead b->text
    puts("shown");
}
static void label(struct box *b)
{
    puts(b->label);
    //@ no-action: dead b->label
    puts("shown");
}
int main(void)
{
    struct box b = { strdup("text"), strdup("label") };
    show(&b);
    label(&b);
    return 0;
}
