#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static void ignore(char *text) {}
static void show(char *text) { puts(text); }
static void (*const commands[])(char *) = {
#ifdef WITH_SHOW
    show,
#endif
    ignore,
};
int main(void)
{
    char *text = strdup("42");
    char *other = strdup("43");
    puts(text); //@ no: reclaimable text
    puts(other); //@ true: reclaimable other
    puts("running"); //@ no: reclaimable text
    commands[0](text);
    free(text);
    free(other);
    return 0;
}
