// To avoid. The fix frees a string that a variadic function, whose body is visible, keeps: a format with `%s` is taken to mean a loan.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <stdarg.h>
static struct { const char *format, *argument; } pending;
static void log_later(const char *format, ...)
{
    va_list list;
    va_start(list, format);
    pending.format = format;
    pending.argument = va_arg(list, const char *);
    va_end(list);
}
static void visit(const char *name)
{
    char *copy = strdup(name);
    log_later("visited %s\n", copy);
}
//@ finding: leak
//@ fix: needs-review: Add `free(copy);`
int main(void)
{
    visit("home");
    printf(pending.format, pending.argument);
    return 0;
}
