#include "util.h"
void *xmalloc(size_t n) { void *p = malloc(n); if (!p) abort(); return p; }
