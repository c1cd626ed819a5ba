// Summaries cross files and layers of wrappers.
#include <stdlib.h>
void *xmalloc(size_t); char *scratch(void); void scratch_done(char *);
