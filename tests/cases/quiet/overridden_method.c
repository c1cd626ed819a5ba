struct class { void (*finalize)(void *); };
struct entry { char *words; };
extern struct class *parent;

static void entry_finalize(void *object) {
    struct entry *entry = object;
    free(entry->words);
    parent->finalize(object);
}

void entry_class_init(struct class *class) { class->finalize = entry_finalize; }
//@ no-findings
