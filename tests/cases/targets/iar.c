//@ flags: iccarm --cpu=Cortex-M4 -e
#include <intrinsics.h>
#include <stdint.h>
#include <stdlib.h>

#if !defined __ICCARM__ || defined __GNUC__ || __CORE__ != __ARM7EM__
#error another compiler
#endif

__no_init volatile uint32_t status @ 0x40011000 + 4;
__root const uint8_t address[2] @ ".settings" = {4, 2};
typedef __packed struct { uint8_t to; uint16_t size; } head;
struct loose { uint8_t to; __packed uint32_t size; __packed uint32_t *next; };

__weak void sent(void) @ "fast"
{
}

#pragma vector = 7
__interrupt void tick(void)
{
    status = 0;
}

__ramfunc int send(void)
{
    head *frame = malloc(sizeof(head));
    if (sizeof(head) != 3 || sizeof(struct loose) != 12)
        return 0;
    __disable_interrupt();
    if (status & 1)
        return -1; //@ finding: leak
    free(frame);
    sent();
    return 0;
}
