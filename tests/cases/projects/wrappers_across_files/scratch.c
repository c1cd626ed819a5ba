#include "util.h"
char *scratch(void) { return xmalloc(9); }
void scratch_done(char *p) { free(p); }
