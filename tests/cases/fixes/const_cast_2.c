// A pointer to const is cast.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct s { const char *name; }; void f(void) { struct s s; s.name = strdup("a"); puts(s.name);« free((void *)s.name);» }
//@ finding: leak
//@ fix: safe
