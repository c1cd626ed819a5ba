#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static void ignore(char *text) {}
static void show(char *text) { puts(text); }
#ifdef WITH_SHOW
#define HOOK show
#else
#define HOOK ignore
#endif
static void (*hook)(char *) = HOOK;
int main(void)
{
    char *text = strdup("42");
    char *other = strdup("43");
    puts(text); //@ no: reclaimable text
    puts(other); //@ true: reclaimable other
    puts("running"); //@ no: reclaimable text
    hook(text);
    free(text);
    free(other);
    return 0;
}
