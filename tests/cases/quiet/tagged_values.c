//@ no-findings
#include <stdlib.h>
#include <string.h>

struct value { int kind; union { char *text; long number; }; };
struct slot { struct value *value; };

static void slot_set(struct slot *slot, struct value *value)
{
    if (value->kind)
        slot->value = value;
    else
        free(value);
}

/* The kind is that of a text. */
void set_text(struct slot *slot, int kind)
{
    struct value *value = malloc(sizeof *value);
    if (!value)
        abort();
    value->kind = kind;
    value->text = strdup("a");
    slot_set(slot, value);
}

static void set_default(struct value *value)
{
    if (value->kind == 1)
        value->text = strdup("a");
}

void set_number(struct value *value)
{
    set_default(value);
    value->number = 2;
}
