//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>

enum state { IDLE, COLLECTING };

static void scan(const char *input)
{
    enum state state = IDLE;
    char *token = NULL;
    size_t len = 0;

    for (; *input; input++) {
        switch (state) {
        case IDLE:
            if (*input == '<') {
                if (!(token = calloc(1, 32))) //@ finding: leak
                    return;
                len = 0;
                state = COLLECTING;
            }
            break;
        case COLLECTING:
            if (*input == '>') {
                puts(token);
                free(token);
                state = IDLE;
            } else {
                token[len++] = *input;
            }
            break;
        }
    }
#ifdef FIXED
    if (state == COLLECTING)
        free(token);
#endif
}

int main(int argc, char **argv)
{
    scan(argc > 1 ? "<a> <b" : "<a> <b>");
    return 0;
}
