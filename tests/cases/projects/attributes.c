// Attributes describe functions that have no body.
void drop(void *) __attribute__((ownership_takes(malloc, 1)));
void *make(void) __attribute__((malloc));
void lost(void) { make(); } //@ finding: leak
void twice(void) { void *p = make(); drop(p); drop(p); } //@ finding: double-free
