#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *prompt;

void set_prompt(const char *text)
{
    free(prompt); //@ finding: double-free
    if (*text)
        prompt = strdup(text);
}

void show_once(void)
{
    if (prompt)
        puts(prompt);
    free(prompt);
    prompt = NULL;
}
