// A library cannot know who reads errno or goes on with strtok.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void f(void) { char *p = strdup("a"); puts(strtok(p, " "));« free(p);» }
//@ finding: leak
//@ fix: needs-review
//@ review: strtok
