// The buffer of a memory stream is not closed like the stream.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void f(void) { char *b; size_t n; FILE *s = open_memstream(&b, &n); if (!s) return; fclose(s); puts(b);« free(b);» }
//@ finding: leak
//@ fix: needs-review
//@ review: could not be followed
