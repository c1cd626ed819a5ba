// A name whose result few callers free is no allocator.
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct tool { int id; } *tool_of(void *listener);
void on_destroy(void *listener) { struct tool *tool = tool_of(listener); free(tool); }
int on_press(void *listener) { return tool_of(listener)->id; }
int on_move(void *listener) { return tool_of(listener)->id; }
