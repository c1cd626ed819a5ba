// Constructors and destructors.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void f(void) { exit(1); }
//@ contract: Never returns.
