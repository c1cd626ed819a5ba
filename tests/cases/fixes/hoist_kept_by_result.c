//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static char *mk(void) { return strdup("a"); }
static const char *id(const char *s) { return s; }
static void f(void) {
    puts(id(mk()));
    //@ finding: leak
    //@ fix: none
    const char *s = id(mk());
    puts(s);
}
//@ finding: leak
//@ fix: safe: Add `free(s);`
int main(void) { f(); return 0; }
