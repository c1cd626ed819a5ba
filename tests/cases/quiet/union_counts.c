#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A stop has an alias or a list of platforms, never both. */
struct stop {
    size_t alias_length, platforms;
    union { char *alias; int *platform; } u;
};

static void stop_init(struct stop *s, int argc, char **argv)
{
    memset(s, 0, sizeof *s);
    if (argc == 2 && argv[1][0] && (s->u.alias = strdup(argv[1])))
        s->alias_length = strlen(argv[1]);
    else if ((s->u.platform = calloc((size_t)argc, sizeof(int))))
        s->platforms = (size_t)argc;
}

void stop_clear(struct stop *s)
{
    if (s->alias_length)
        free(s->u.alias);
    if (s->platforms)
        free(s->u.platform);
}

int main(int argc, char **argv)
{
    struct stop s;

    stop_init(&s, argc, argv);
    printf("%zu %zu\n", s.alias_length, s.platforms);
    stop_clear(&s);
    return 0;
}
//@ no-findings
