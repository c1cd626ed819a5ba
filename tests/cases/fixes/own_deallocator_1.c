// The projects own deallocator is used.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct s { char *name; };
struct s *s_new(void) { struct s *s = malloc(sizeof *s); if (s) s->name = strdup(""); return s; }
void s_free(struct s *s) { free(s->name); free(s); }
void f(void) { struct s *s = s_new(); puts("");« if (s) s_free(s);» }
//@ finding: leak
//@ fix: safe
