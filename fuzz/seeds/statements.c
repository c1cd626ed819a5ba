#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

struct list { struct list *next; char *text; int size; };
static jmp_buf recover;
static struct list *all;

static void drop(char **text) { free(*text); }

static struct list *push(struct list *head, int size)
{
    struct list *node = malloc(sizeof *node);
    if (!node) longjmp(recover, 1);
    node->text = calloc(size, 1);
    node->next = head;
    return node;
}

static void clear(struct list *head)
{
    for (struct list *next; head; head = next) {
        next = head->next;
        free(head->text);
        free(head);
    }
}

int loops(struct list *head, int size)
{
    char *buffer = malloc(size);
again:
    while (head) {
        char *scratch __attribute__((cleanup(drop))) = malloc(size);
        if (head->size < 0) goto out;
        else if (head->size == 0) continue;
        do {
            int left = size--;
            if (left > 9) break;
            if (left == 3) goto again;
        } while (size);
        head = head->next;
    }
    for (;;) if (size++) return 1;
out:
    free(buffer);
    return 0;
}

int jumps(int size, char *text)
{
    static void *const table[] = { &&first, &&second };
    switch (size % 4) {
        int skipped;
    case 0: do { *text++ = 0; __attribute__((fallthrough));
    case 1 ... 2: skipped = 1;
    default: text++; } while (--size > 0);
    }
    switch (text[0]) case 'a': size = 2;
    __asm__ goto("" : "=r"(text) : "m"(size) : "memory" : second);
    goto *table[size];
first:
    puts(text);
second:
}

int main(void)
{
    struct list *volatile head = 0;
    if (setjmp(recover)) exit(1);
    head = push(push(head, 1), 2);
    all = push(0, loops(head, 3));
    jumps(head->size, head->text);
    clear(head);
    return all->size;
}
