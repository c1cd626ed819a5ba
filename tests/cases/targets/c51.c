//@ flags: C51.exe
#include <stdlib.h>

sfr P1 = 0x90;
sbit LED = 0x91;
unsigned char xdata buffer[16] _at_ 0x8000;
char code table[] = "abc";

void timer(void) interrupt 1 using 2
{
    bit busy = LED;
    char xdata *copy = malloc(4);
    if (busy)
        return; //@ finding: leak
    free(copy);
}
