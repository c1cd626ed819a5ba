//@ clean-with: -DFIXED
#include <ctype.h>
#include <stdlib.h>

enum kind { NUMBER, SUM };
struct expr {
    enum kind kind;
    union { int number; struct { struct expr *left, *right; } sum; } as;
};

static void expr_free(struct expr *e)
{
    if (e && e->kind == SUM) {
        expr_free(e->as.sum.left);
        expr_free(e->as.sum.right);
    }
    free(e);
}

static struct expr *number(const char **at)
{
    if (!isdigit((unsigned char)**at))
        return NULL;
    struct expr *e = malloc(sizeof *e); //@ finding: leak
    if (!e)
        abort();
    e->kind = NUMBER;
    e->as.number = *(*at)++ - '0';
    return e;
}

static struct expr *parse(const char **at)
{
    struct expr *left = number(at);

    if (!left || **at != '+')
        return left;
    ++*at;
    struct expr *right = parse(at);
    if (!right) {
#ifdef FIXED
        expr_free(left);
#endif
        return NULL;
    }
    struct expr *e = malloc(sizeof *e);
    if (!e)
        abort();
    *e = (struct expr){ .kind = SUM, .as.sum = { left, right } };
    return e;
}

int main(int argc, char **argv)
{
    const char *text = argc > 1 ? "1+2+" : "1+2+3+4";

    expr_free(parse(&text));
    return 0;
}
