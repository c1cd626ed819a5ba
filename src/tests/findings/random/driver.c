/* Runs each generated function on each input, and prints a line: its output, a tab, and how many blocks
   it left. Each block has a page of its own, which a release makes inaccessible. */
#define _DEFAULT_SOURCE
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MAX_BLOCKS = 256, INPUTS = 32 };

extern void (*const functions[])(int);
extern int live;
extern char *kept;
extern struct box *listed;
void observe(void);

static sigjmp_buf finish;
static char *blocks[MAX_BLOCKS], is_held[MAX_BLOCKS];
static int allocated, failing;

static void fault(int number)
{
    printf("FAULT");
    siglongjmp(finish, number);
}

void checked_exit(int status)
{
    printf("exit %d", status);
    siglongjmp(finish, 1);
}

void *checked_malloc(size_t size)
{
    if (allocated == MAX_BLOCKS)
        fault(1);
    if (--failing == 0)
        return NULL;
    is_held[allocated] = 1;
    return blocks[allocated++] = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
}

void *checked_calloc(size_t count, size_t size) { return checked_malloc(count * size); }

void checked_free(void *block)
{
    for (int i = 0; i < allocated; i++)
        if (blocks[i] == block && is_held[i]) {
            is_held[i] = 0;
            mprotect(block, 1, PROT_NONE);
            return;
        }
    if (block)
        fault(1);
}

static void run(void (*function)(int), int input)
{
    int held = 0;
    allocated = live = 0, kept = NULL, listed = NULL;
    failing = input < 16 ? 0 : 1 + input % 3;
    if (!sigsetjmp(finish, 1)) {
        function(input);
        observe();
    }
    for (int i = 0; i < allocated; i++) {
        held += is_held[i];
        munmap(blocks[i], 1);
    }
    printf("\t%d\n", held);
}

int main(void)
{
    signal(SIGSEGV, fault);
    signal(SIGBUS, fault);
    for (int i = 0; functions[i]; i++)
        for (int input = 0; input < INPUTS; input++)
            run(functions[i], input);
    return 0;
}
