//@ flags: armcc --cpu Cortex-M3 --c99
#include <stdint.h>
#include <stdlib.h>

__packed struct head { uint8_t to; uint32_t size; };
__align(8) static uint8_t pool[64] __attribute__((at(0x20001000)));
typedef struct { int low, high; } pair;
__value_in_regs pair divide(int, int);
int __svc(0x01) call(int);

__asm void switch_context(void)
{
    extern current;
    PRESERVE8
    mov r0, #0x20
    ldr r3, =current
    bx r14
}

static __forceinline void mask(uint32_t level)
{
    __asm
    {
        msr basepri, level
        dsb
    }
}

__irq void handler(void)
{
    register uint32_t primask __asm("primask");
    struct head *head = malloc(sizeof *head);
    if (sizeof *head != 5)
        return;
    void (*next)(void) = switch_context;
    mask(primask);
    if (pool[0])
        return; //@ finding: leak
    free(head);
}
