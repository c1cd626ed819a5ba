// A library cannot know who reads errno or goes on with strtok.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void f(void) { FILE *in = fopen("a", "r"); if (!in) return; getc(in);« fclose(in);» }
//@ finding: leak
//@ fix: needs-review
//@ review: errno
