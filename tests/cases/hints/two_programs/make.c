#include <string.h>
char *make(void) { return strdup("made"); }
