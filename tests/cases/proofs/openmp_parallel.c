// A false `reclaimable` inside an OpenMP region, which every thread runs.
//@ flags: -fopenmp
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int main(void)
{
    char *text = strdup("shared");
    long total = 0;
#pragma omp parallel num_threads(4) reduction(+ : total)
    {
        total += strlen(text);
        //@ no: reclaimable text
        fflush(stdout);
    }
    printf("%d\n", total > 0);
    free(text);
    return 0;
}
