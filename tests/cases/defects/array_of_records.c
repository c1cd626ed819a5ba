//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct column { char *title; int width; };
struct sheet { struct column *columns; int count; };

static struct sheet *sheet_new(char **titles, int count)
{
    struct sheet *s = malloc(sizeof *s);

    if (!s || !(s->columns = calloc((size_t)count, sizeof *s->columns)))
        abort();
    s->count = count;
    for (int i = 0; i < count; i++) {
        s->columns[i].title = strdup(titles[i]); //@ finding: leak
        s->columns[i].width = 8;
    }
    return s;
}

static void sheet_free(struct sheet *s)
{
#ifdef FIXED
    for (int i = 0; i < s->count; i++)
        free(s->columns[i].title);
#endif
    free(s->columns);
    free(s);
}

int main(int argc, char **argv)
{
    struct sheet *s = sheet_new(argv, argc);

    printf("%d\n", s->count);
    sheet_free(s);
    return 0;
}
