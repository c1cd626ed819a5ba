#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *must(void *block)
{
    if (!block)
        abort();
    return block;
}

static char *text_new(void) { return must(calloc(1, 1)); }

/* Consumes `text`. vsnprintf cannot fail on the formats that this program uses. */
static char *text_addf(char *text, const char *format, ...)
{
    char piece[128];
    size_t used = strlen(text);
    va_list ap;
    int n;

    va_start(ap, format);
    n = vsnprintf(piece, sizeof piece, format, ap);
    va_end(ap);
    if (n < 0)
        return NULL;
    text = must(realloc(text, used + strlen(piece) + 1));
    strcpy(text + used, piece);
    return text;
}

static void report(int count)
{
    char *line = text_addf(text_new(), "%d arguments", count);

    puts(line);
    free(line);
}

int main(int argc, char **argv)
{
    (void)argv;
    report(argc - 1);
    return 0;
}
//@ no-findings
