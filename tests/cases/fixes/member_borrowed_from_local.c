// To avoid. The fix makes the destructor free a member that only borrows a block which `main` goes on to use and free.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct font { int size; };
struct label { char *text; struct font *font; };
static void label_free(struct label *l)
{
    free(l->text);
    free(l);
    //@ finding: leak
    //@ fix: none
}
int main(void)
{
    struct font *font = calloc(1, sizeof *font);
    struct label *l = malloc(sizeof *l);
    if (!font || !l)
        abort();
    l->text = strdup("hello");
    l->font = font;
    puts(l->text);
    label_free(l);
    printf("%d\n", font->size);
    free(font);
    return 0;
}
