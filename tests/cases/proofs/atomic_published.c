// A false `dead`: another thread reads the `_Atomic` pointer, which a plain assignment is about to replace.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <pthread.h>
#include <stdatomic.h>
static char *_Atomic current;
static atomic_int started, stop;
static void *reader(void *unused)
{
    long sum = 0;
    started = 1;
    while (!stop)
        sum += current[0];
    return (void *)sum;
}
int main(void)
{
    pthread_t thread;
    current = strdup("old");
    pthread_create(&thread, NULL, reader, NULL);
    while (!started)
        continue;
    puts("rebuilding");
    //@ never: dead current
    char *next = calloc(1 << 24, 1);
    memset(next, 'x', (1 << 24) - 1);
    current = next;
    stop = 1;
    pthread_join(thread, NULL);
    return 0;
}
