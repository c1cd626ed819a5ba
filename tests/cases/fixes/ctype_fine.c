//@ system-headers
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <errno.h>
static int f(const char *s) { char *p = strdup(s), *e;
 if (!p) return -1; for (char *q = p; *q; q++) *q = tolower((unsigned char)*q); errno = 0; long n = strtol(p, &e, 10); if (errno || *e || !isdigit(*p)) { fprintf(stderr, "%-8s\n", p); return -1; } free(p); return n; }
 //@ finding: leak
 //@ fix: safe: Add `free(p);`
int main(void) { printf("%d\n", f("1X")); return 0; }
