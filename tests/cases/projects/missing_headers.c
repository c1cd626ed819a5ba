// A checkout without its generated and third party headers is still checked.
//@ degraded: syntax
#include "config.h"
#include <stdlib.h>
#include <string.h>
#include <toolkit/window.h>
int f(tk_window_t *window, const char *title) {
    char *copy = strdup(title);
    if (window->state == TK_CLOSED)
        return -1; //@ finding: leak
    tk_set_title(window, copy);
    return 0;
}
