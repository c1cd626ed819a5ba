#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static char *mk(void) { return strdup("a"); }
static const char *id(const char *s) { return s; }
static void f(void) {
    puts(id(mk()));
    const char *s = id(mk());
    puts(s);
}
int main(void) { f(); return 0; }
// fix: none
// fix: safe: Add `free(s);`
