//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
static void f(void) { FILE *o = popen("sleep 0.2; echo a > y.tmp", "r"); if (!o) return; }
//@ finding: leak
//@ fix: needs-review: Add `pclose(o);`
int main(void) { remove("y.tmp"); f(); printf("%d\n", access("y.tmp", F_OK)); return 0; }
