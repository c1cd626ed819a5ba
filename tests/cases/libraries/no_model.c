#include <stdlib.h>
#include <string.h>

struct lease;
void lease_end(struct lease *);
struct lease *lease_begin(void) __attribute__((malloc(lease_end)));
void show(const char *), hold(char *), index_by(const void *), forget(void *), play(short *);
void later(const char *, void (*)(void));

void lent(const char *text) { show(strdup(text)); } //@ finding: leak

void kept(const char *text, void (*done)(void))
{
    hold(strdup(text));
    index_by(strdup(text));
    later(strdup(text), done);
}

void passed(short *samples)
{
    free(samples);
    forget(samples);
    play(samples); //@ finding: use-after-free
}

char *returned(int fails)
{
    char *line = malloc(8);
    if (fails)
        free(line);
    return line; //@ finding: use-after-free
}

void by_attribute(void)
{
    struct lease *lease = lease_begin();
    lease_end(lease);
    lease_end(lease); //@ finding: double-free
}
