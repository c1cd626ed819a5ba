// A link that is sure to be overwritten is dead even in a library.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct stack { struct stack *top; int depth; };
void reset(struct stack *stack) {
    stack->depth = stack->top->depth;
    //@ true: dead stack->top
    stack->depth++;
    stack->top = NULL;
}
