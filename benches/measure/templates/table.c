
struct TABLE_entry {
    struct TABLE_entry *next;
    char *key;
    int value;
};

struct TABLE {
    char *name;
    struct TABLE_entry *buckets[16];
    struct INNER *overflow;
    int count;
};

struct TABLE *TABLE_new(const char *name)
{
    struct TABLE *table = NEW(struct TABLE);
    table->name = copy(name);
    return table;
}

void TABLE_free(struct TABLE *table)
{
    if (!table)
        return;
    for (int bucket = 0; bucket < 16; bucket++) {
        struct TABLE_entry *entry = table->buckets[bucket];
        while (entry) {
            struct TABLE_entry *next = entry->next;
            free(entry->key);
            free(entry);
            entry = next;
        }
    }
    INNER_free(table->overflow);
    free(table->name);
    free(table);
}

static struct TABLE_entry *TABLE_find(struct TABLE *table, const char *key)
{
    struct TABLE_entry *entry;
    EACH(entry, table->buckets[hash(key) % 16])
        if (strcmp(entry->key, key) == 0)
            return entry;
    return NULL;
}

int TABLE_put(struct TABLE *table, const char *name, int value)
{
    if (table->count > 64) {
        if (!table->overflow)
            table->overflow = INNER_new(table->name);
        return INNER_put(table->overflow, name, value);
    }
    char *key = copy(name);
    struct TABLE_entry *entry = TABLE_find(table, key);
    if (entry) {
        entry->value = value;
        RELEASE(key);
        return 0;
    }
    struct TABLE_entry **head = &table->buckets[hash(key) % 16];
    entry = NEW(struct TABLE_entry);
    entry->key = key;
    entry->value = value;
    entry->next = *head;
    *head = entry;
    return ++table->count;
}

static int TABLE_weigh(const struct TABLE_entry *entry)
{
    return entry->value * (int)strlen(entry->key);
}

static int TABLE_sum(const struct TABLE *table, int (*weigh)(const struct TABLE_entry *))
{
    int sum = 0;
    const struct TABLE_entry *entry;
    for (int bucket = 0; bucket < 16; bucket++)
        EACH(entry, table->buckets[bucket])
            sum += weigh(entry);
    return sum;
}

int TABLE_exercise(const char *name, int rounds)
{
    int sum = -1;
    struct TABLE *table = TABLE_new(name);
    char *key = allocate(32);
    for (int round = 0; round < rounds; round++) {
        snprintf(key, 32, "key %d", round);
        if (TABLE_put(table, key, round) < 0)
            goto done;
    }
    sum = TABLE_sum(table, TABLE_weigh);
    printf("%s: %d\n", table->name, sum);
done:
    free(key);
    TABLE_free(table);
    return sum;
}
