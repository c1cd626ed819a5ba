#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FIELDS = 12 };
struct card { size_t fields; char **value; };

static char *number(size_t n)
{
    char *text = malloc(24);

    if (!text)
        err(1, "malloc");
    snprintf(text, 24, "%zu", n);
    return text;
}

static int card_keep(struct card *card, size_t at, char *text)
{
    if (at >= card->fields)
        return -1;
    free(card->value[at]);
    card->value[at] = text;
    return 0;
}

/* A declined text is lost only on the way to a failing exit. */
void card_describe(struct card *card, const char *word, const int *order, size_t count)
{
    for (size_t at = 0; at < count; at++) {
        int rc = 0;

        switch (order[at]) {
        case 0: rc = card_keep(card, at, number(strlen(word))); break;
        case 1: rc = card_keep(card, at, number(strspn(word, "ab"))); break;
        case 2: rc = card_keep(card, at, number(strcspn(word, "/"))); break;
        case 3: rc = card_keep(card, at, number(strcspn(word, "."))); break;
        case 4: rc = card_keep(card, at, number(strcspn(word, "-"))); break;
        case 5: rc = printf("%s\n", word) < 0; break;
        case 6: rc = fflush(stdout); break;
        }
        if (rc)
            errx(1, "the card is full");
    }
}

int main(int argc, char **argv)
{
    char *value[FIELDS] = { NULL };
    struct card card = { FIELDS, value };

    card_describe(&card, argv[argc - 1], (int[]){ 0, 1, 2, 3, 4, 5, 6 }, 7);
    for (size_t at = 0; at < FIELDS; at++)
        free(value[at]);
    return 0;
}
//@ no-findings
//@ system-headers
