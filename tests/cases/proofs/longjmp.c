// A jump skips the overwrite.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <setjmp.h>
static jmp_buf recover;
static char *message;
static void fail(int n) { if (n) longjmp(recover, 1); }
static void work(int n) {
    puts(message);
    //@ no: dead message
    //@ no: reclaimable message
    fail(n);
    //@ true: dead message
    message = strdup("second");
}
int main(int argc, char **argv) {
    message = strdup(argv[0]);
    if (setjmp(recover)) { puts(message); return 1; }
    work(argc);

}
