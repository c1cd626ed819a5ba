// Constructors and destructors.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *f(void) { void *p = malloc(1); if (!p) abort(); return p; }
//@ contract: Returns a new block, which `free` releases.
