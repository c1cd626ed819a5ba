#include "a.h"
void b(void) { f(); }
