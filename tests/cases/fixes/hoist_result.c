//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static char *mk(void) { return strdup("a=b"); }
static void f(void) {
    const char *v = strchr(mk(), '=');
    puts(v);
}
//@ finding: leak
//@ fix: none
int main(void) { f(); return 0; }
