// A build may link the library's function or the stand-in, so a proof covers both.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void lose(void)
{
    char *text = strdup("a");
    puts(text);
} //@ finding: leak //@ fix: needs-review

int main(void)
{
    char *text = strdup("a");
    perror(text);
    //@ no: reclaimable text
    puts(text);
    //@ true: reclaimable text
    lose();
    free(text);
}
//@ file: mock.c
int puts(const char *text) { return 0; }
