#include <stdlib.h>
#include <string.h>

struct setting { int is_text, number; char *text; };
struct setting *find(const char *name);
void *key_get_app_data(void *key);

static void get_setting(const char *name, void *value)
{
    struct setting *setting = find(name);
    if (setting->is_text)
        *(char **)value = strdup(setting->text);
    else
        *(int *)value = setting->number;
}

int width(void)
{
    int columns;
    get_setting("width", &columns);
    return columns; //@ no-findings
}

int first(void *key)
{
    int *data = key_get_app_data(key);
    return *data;
}

void finish(void *key) { free(key_get_app_data(key)); }
