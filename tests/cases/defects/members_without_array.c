//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>

static double **matrix_new(int rows, int columns)
{
    double **m = malloc(rows * sizeof *m); //@ finding: leak

    if (!m)
        return NULL;
    for (int r = 0; r < rows; r++) {
        m[r] = calloc(columns, sizeof **m);
        if (!m[r]) {
            while (r-- > 0)
                free(m[r]);
            free(m);
            return NULL;
        }
    }
    return m;
}

static void matrix_free(double **m, int rows)
{
    for (int r = 0; r < rows; r++)
        free(m[r]);
#ifdef FIXED
    free(m);
#endif
}

static double trace_of_identity(int n)
{
    double **m = matrix_new(n, n), sum = 0;

    if (!m)
        return -1;
    for (int i = 0; i < n; i++)
        sum += m[i][i] = 1;
    matrix_free(m, n);
    return sum;
}

int main(int argc, char **argv)
{
    printf("%g\n", trace_of_identity(argc + 3));
    return 0;
}
