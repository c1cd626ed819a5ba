#include <stdlib.h>
#include <string.h>

struct song { const char *path; char *title; };

const char *song_title(struct song *s)
{
    if (!s->title)
        s->title = strdup(s->path);
    return s->title;
}

void song_play(struct song *s)
{
    s->title = strdup(s->path); //@ finding: leak //@ message: `s->title` leaks when it is overwritten, if it is set already
}

void song_rename(struct song *s)
{
    free(s->title);
    s->title = strdup(s->path);
}

void song_init(struct song *s) { s->title = strdup(s->path); }
