// A function whose result the project frees allocates.
#include <stdlib.h>
struct reply { int code; } *ask(void);
int careful(void) { struct reply *r = ask(); int code = r->code; free(r); return code; }
int careless(void) { struct reply *r = ask(); return r->code; } //@ finding: leak
