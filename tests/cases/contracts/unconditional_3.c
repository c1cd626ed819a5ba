// Constructors and destructors.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct s { char *a, *b; }; void f(struct s *s) { if (!s) return; if (s->a) free(s->a); free(s->b); free(s); }
//@ contract: Frees `s`, `s->a` and `s->b`.
