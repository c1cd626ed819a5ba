// A function in a header is reported once.
#include <stdlib.h>
static inline void f(void) { malloc(1); } //@ finding: leak
