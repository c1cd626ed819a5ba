// A function that takes a format borrows its strings.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void note(const char *format, ...);
void collect(const char *first, ...);
extern const char *message;
void a(const char *s) { note("%s", s); }
void b(const char *s) { char *p = strdup(s); note(message, p); } //@ finding: leak
void c(const char *s) { char *p = strdup(s); collect(s, p); }
