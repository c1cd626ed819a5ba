#include <missing/glib.h>

void automatic(const char *text)
{
    g_autofree char *copy = g_strdup(text);
}

void manual(const char *text)
{
    gchar *copy = g_strdup(text);
} //@ finding: leak
//@ degraded: syntax
