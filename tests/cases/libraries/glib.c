typedef struct _GError { int code; char *message; } GError;
typedef struct _GVariant GVariant;
typedef struct _GHashTable GHashTable;
typedef struct _GFile GFile;
char *g_strdup(const char *);
void g_free(void *), g_object_unref(void *), *g_object_ref(void *), g_error_free(GError *);
void g_print(const char *, ...), g_variant_get(GVariant *, const char *, ...);
int g_file_get_contents(const char *, char **, unsigned long *, GError **);
int g_hash_table_remove(GHashTable *, const void *), g_hash_table_insert(GHashTable *, void *, void *);
GFile *g_file_new_for_path(const char *);

int early(const char *text, int quiet)
{
    char *copy = g_strdup(text);
    g_print("%s", copy);
    if (quiet)
        return 1; //@ finding: leak //@ fix: needs-review: Add `g_free(copy);`
    g_free(copy);
    return 0;
}

void printed(char *text)
{
    g_free(text);
    g_print("%s", text); //@ finding: use-after-free
}

void only_a_key(GHashTable *table, void *entry, const char *name)
{
    g_free(entry);
    g_hash_table_remove(table, entry);
    g_hash_table_insert(table, g_strdup(name), 0);
}

int forgets_the_error(const char *path)
{
    GError *error = 0;
    char *text;
    if (!g_file_get_contents(path, &text, 0, &error))
        return -1; //@ finding: leak //@ message: `error` leaks here
    g_free(text);
    return 0;
}

void unpacks(GVariant *pair)
{
    char *view, *copy;
    g_variant_get(pair, "(&s)", &view);
    g_variant_get(pair, "(s)", &copy);
} //@ finding: leak //@ message: `copy` leaks here

void counts(const char *path)
{
    GFile *twice = g_file_new_for_path(path), *once = g_file_new_for_path(path);
    g_object_ref(twice);
    g_object_unref(twice);
    g_object_unref(twice);
    g_object_unref(once);
    g_object_unref(once); //@ finding: double-free
}
