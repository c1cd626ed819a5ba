//@ clean-with: -DFIXED
#include <stdlib.h>

struct shape;
struct shape_ops { void (*destroy)(struct shape *); };
struct shape { const struct shape_ops *ops; };
struct polygon { struct shape base; double *points; };
struct circle { struct shape base; double radius; };

static void polygon_destroy(struct shape *shape)
{
    struct polygon *p = (struct polygon *)shape;

#ifdef FIXED
    free(p->points);
#endif
    free(p);
}

static void circle_destroy(struct shape *shape)
{
    free(shape);
}

static const struct shape_ops polygon_ops = { polygon_destroy }, circle_ops = { circle_destroy };

static struct shape *shape_new(int corners)
{
    if (corners < 2) {
        struct circle *c = calloc(1, sizeof *c);
        if (!c)
            abort();
        c->base.ops = &circle_ops;
        return &c->base;
    }
    struct polygon *p = calloc(1, sizeof *p);
    if (!p)
        abort();
    p->base.ops = &polygon_ops;
    p->points = calloc((size_t)corners, sizeof *p->points); //@ finding: leak
    return &p->base;
}

int main(int argc, char **argv)
{
    struct shape *shape = shape_new(argc);

    shape->ops->destroy(shape);
    return 0;
}
