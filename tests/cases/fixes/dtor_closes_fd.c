//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
struct o { int fd; };
static struct o *o_new(int fd) { struct o *o = malloc(sizeof *o); if (!o) abort(); o->fd = fd; return o; }
void o_free(struct o *o) { close(o->fd); free(o); }
static void f(void) { struct o *o = o_new(1); printf("%d\n", o->fd); }
//@ finding: leak
//@ fix: needs-review: Add `o_free(o);`
int main(void) { f(); puts("after"); return 0; }
