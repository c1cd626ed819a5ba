//@ clean-with: -DFIXED
#include <stdlib.h>

struct grid { int **rows; int height; };

static int grid_init(struct grid *g, int height, int width)
{
    int *cells = calloc((size_t)(height * width), sizeof *cells); //@ finding: leak

    g->rows = malloc((size_t)height * sizeof *g->rows);
    if (!cells || !g->rows)
        abort();
    g->height = height;
    for (int r = 0; r < height; r++)
        g->rows[r] = cells + r * width;
    return 0;
}

static void demo(int size)
{
    struct grid g;

    grid_init(&g, size, size);
    g.rows[size - 1][0] = 1;
#ifdef FIXED
    free(g.rows[0]);
#endif
    free(g.rows);
}

int main(int argc, char **argv)
{
    demo(argc + 2);
    return 0;
}
