//@ no-findings
#include <stdio.h>
#include <stdlib.h>

struct text { char *bytes; };

static int text_fill(struct text *text)
{
    if (!(text->bytes = malloc(64)))
        return -1;
    return sscanf("1", "%s", text->bytes);
}

int show(void)
{
    struct text text = { NULL };
    if (text_fill(&text) < 0)
        return -1;
    puts(text.bytes);
    free(text.bytes);
    return 0;
}
