// To avoid. With OpenMP the task runs later, after the `free` that the fix adds.
//@ system-headers
//@ flags: -fopenmp
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
static void spawn(const char *name)
{
    char *copy = strdup(name);
#pragma omp task firstprivate(copy)
    {
        usleep(50000);
        puts(copy);
    }
}
//@ finding: leak
//@ fix: needs-review: Add `free(copy);`
int main(void)
{
#pragma omp parallel num_threads(2)
#pragma omp single
    spawn("job");
    return 0;
}
