#include <stdlib.h>
#include <string.h>

struct meal { char *dish; };

static int parse(char **words, void *target, int (*handle)(void *, const char *))
{
    for (; *words; words++)
        if (handle(target, *words) < 0)
            return -1;
    return 0;
}

static int count(void *target, const char *word) { return ++*(int *)target; }

static int order(void *target, const char *word)
{
    struct meal *meal = target;
    free(meal->dish);
    meal->dish = strdup(word);
    return *word ? 0 : -1;
}

void meal_free(struct meal *meal)
{
    free(meal->dish);
    free(meal);
}

struct meal *read_meal(char **words, int *total)
{
    struct meal *meal = calloc(1, sizeof *meal);
    parse(words, total, count);
    if (meal && parse(words, meal, order) < 0) {
        free(meal); //@ finding: leak //@ message: `meal->dish` leaks when `meal` is released
        return NULL;
    }
    return meal;
}
