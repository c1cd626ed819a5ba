// A path that aborts leaks nothing.
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void die(const char *why) { puts(why); exit(1); }
static void log_at(int level) { if (level == 0) die("fatal"); }
void f(int bad) { char *p = malloc(1); if (bad) { log_at(0); return; } free(p); }
char *grow(char *p) { p = realloc(p, 99); if (!p) die("no memory"); return p; }
