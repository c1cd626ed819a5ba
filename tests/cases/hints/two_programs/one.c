// Two programs in one folder both get hints.
#include <stdio.h>
char *make(void);
int main(void) {
    char *text = make();
    puts(text);
    //@ hint: reclaimable text
    puts("done");
}
