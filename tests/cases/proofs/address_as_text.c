// A false `reclaimable p`: its address is printed, and a helper reads it back.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static unsigned long number(const char *text) { return strtoul(text, 0, 16); }
int main(void)
{
    char text[32];
    char *p = strdup("hello");
    snprintf(text, sizeof text, "%p", (void *)p);
    //@ no: reclaimable p
    puts("wait");
    puts((char *)number(text));
    free(p);
    return 0;
}
