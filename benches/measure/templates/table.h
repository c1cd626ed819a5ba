
struct TABLE;
struct TABLE *TABLE_new(const char *name);
void TABLE_free(struct TABLE *table);
int TABLE_put(struct TABLE *table, const char *name, int value);
int TABLE_exercise(const char *name, int rounds);
