// What empties a record is preferred to releasing its member.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct s { char *a; }; void s_clear(struct s *s) { free(s->a); s->a = NULL; }
void f(int n) { struct s s = { malloc(1) }; if (n) { «s_clear(&s); »return; } s_clear(&s); }
//@ finding: leak
//@ fix: safe
