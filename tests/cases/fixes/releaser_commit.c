// To avoid. The fix for an error path calls `batch_commit`, which happens to free its argument, although `batch_abort` exists.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct batch { int amount; };
static int balance;
static struct batch *batch_begin(void) { return calloc(1, sizeof(struct batch)); }
static int batch_commit(struct batch *b) { balance += b->amount; free(b); return 0; }
void batch_free(struct batch *b) { free(b); }
static int deposit(int amount)
{
    struct batch *b = batch_begin();
    if (!b)
        return -1;
    b->amount = amount;
    if (amount > 100)
        return -1;
        //@ finding: leak
        //@ fix: safe: Add `batch_free(b);`
    return batch_commit(b);
}
int main(void)
{
    deposit(5);
    deposit(1000);
    printf("%d\n", balance);
    return 0;
}
