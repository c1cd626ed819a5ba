// Constructors and destructors.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

char *f(const char *s) { return strdup(s); }
//@ contract: Returns a new block, which `free` releases; borrows `s`.
