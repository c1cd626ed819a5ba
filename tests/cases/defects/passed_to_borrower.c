//@ clean-with: -DFIXED
#define _GNU_SOURCE
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void log_line(const char *format, ...)
{
    va_list args;

    va_start(args, format);
    vfprintf(stdout, format, args);
    va_end(args);
}

static char *quoted(const char *word)
{
    char *text;

    if (asprintf(&text, "'%s'", word) < 0) //@ finding: leak
        abort();
    return text;
}

static void complain(const char *word)
{
#ifdef FIXED
    char *text = quoted(word);
    log_line("unknown word %s\n", text);
    free(text);
#else
    log_line("unknown word %s\n", quoted(word));
#endif
}

int main(void)
{
    complain("frob");
    return 0;
}
