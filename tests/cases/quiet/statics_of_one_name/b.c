#include <stdlib.h>
static char *buffer; void a(void); void b(void) { a(); buffer = malloc(1); }
