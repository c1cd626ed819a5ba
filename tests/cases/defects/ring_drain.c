//@ clean-with: -DFIXED
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

struct link { struct link *next, *prev; };
struct event { int id; struct link link; };
#define event_of(p) ((struct event *)((char *)(p) - offsetof(struct event, link)))

static void link_add(struct link *head, struct link *l)
{
    l->next = head->next;
    l->prev = head;
    head->next->prev = l;
    head->next = l;
}

static void link_del(struct link *l)
{
    l->prev->next = l->next;
    l->next->prev = l->prev;
}

static void post(struct link *head, int id)
{
    struct event *e = malloc(sizeof *e); //@ finding: leak

    if (!e)
        return;
    e->id = id;
    if (id == 3) {
#ifdef FIXED
        free(e);
#endif
        return;
    }
    link_add(head, &e->link);
}

static void drain(struct link *head)
{
    while (head->next != head) {
        struct event *e = event_of(head->next);
        link_del(&e->link);
        printf("%d\n", e->id);
        free(e);
    }
}

int main(int argc, char **argv)
{
    struct link head = { &head, &head };

    post(&head, 0);
    post(&head, 1);
    post(&head, argc);
    post(&head, 9);
    drain(&head);
    return 0;
}
