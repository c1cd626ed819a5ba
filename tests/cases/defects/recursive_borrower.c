#include <stdio.h>
#include <stdlib.h>

static void odd(char *text, int n), odd_keeps(char *text, int n);
static void even(char *text, int n) { if (n) odd(text, n - 1); }
static void odd(char *text, int n) { putchar(*text); even(text, n - 1); }

static char *last;
static void even_keeps(char *text, int n) { odd_keeps(text, n - 1); }
static void odd_keeps(char *text, int n) { if (n) even_keeps(text, n - 1); else last = text; }

void lends(int n) { even(calloc(1, 1), n); } //@ finding: leak
void gives(int n) { odd_keeps(calloc(1, 1), 2 * n); }
