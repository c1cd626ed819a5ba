//@ clean-with: -DFIXED
#include <stdlib.h>
#include <string.h>

struct parser { char *input; int *stack; size_t depth; };

static void parser_free(struct parser *p)
{
    if (!p)
        return;
    free(p->input);
    free(p->stack);
    free(p);
}

static struct parser *parser_new(const char *input, size_t depth)
{
    struct parser *p = calloc(1, sizeof *p);

    if (!p || !(p->input = strdup(input))) { //@ finding: leak
        free(p);
        return NULL;
    }
    if (depth > 2 || !(p->stack = calloc(depth, sizeof *p->stack))) {
#ifdef FIXED
        parser_free(p);
#else
        free(p);
#endif
        return NULL;
    }
    return p;
}

int main(int argc, char **argv)
{
    parser_free(parser_new("1 + 2", (size_t)argc));
    return 0;
}
