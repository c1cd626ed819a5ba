//@ flags: sdcc -mmcs51 --model-large
#include <stdlib.h>

__sfr __at(0x90) P1;
__sbit __at 0x91 LED;
__xdata __at(0x8000) unsigned char buffer[16];
__code const char table[] = "abc";

void delay(void) __naked
{
    __asm
        mov r7, #0x10 ; a comment
    00001$:
        djnz r7, 00001$
        ret
    __endasm;
}

void timer(void) __interrupt 1 __using(2)
{
    __xdata char *copy = malloc(4);
    __critical {
        P1 = 0;
    }
    if (LED)
        return; //@ finding: leak
    free(copy);
}
