// Conditions that are tested twice agree.
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct options { int verbose, mode; unsigned big : 1, small : 1; };
void work(struct options *);
void either(int a, int b) { char *p = NULL; if (a || b) p = malloc(1); puts(""); if (a || b) free(p); }
void member(struct options *o) { char *p = NULL; if (o->mode == 100) p = malloc(1); work(o); if (o->mode == 100) free(p); }
void other(int c) { char *p = NULL; if (c != 'x') p = malloc(1); if (c == 'x') return; free(p); }
void bits(struct options *o) { char *p = malloc(1); o->big = 1; o->small = 0; if (o->big) free(p); }
void length(const char *s) { char b[8], *p = strlen(s) < 8 ? b : malloc(99); if (strlen(s) >= 8) free(p); }
void pair(int a, int b) { char *p = a < b ? malloc(1) : NULL; if (b > a) free(p); }
