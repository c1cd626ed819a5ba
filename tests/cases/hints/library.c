// A library has hints about its own blocks.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct parser { char *token; int line; };
int scan(const char *text) { return text[0]; }
int parse(struct parser *parser) {
    char *copy = strdup(parser->token);
    parser->line = scan(copy);
    //@ hint: reclaimable copy
    //@ never: dead parser->token
    printf("%d\n", parser->line);
    free(copy);
    return 0;
}
