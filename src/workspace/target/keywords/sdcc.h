// SDCC's keywords. The parser knows `__asm` and `__endasm`.
#define __SDCC 4_2_0
#define __SDCC_VERSION_MAJOR 4
#define __bit _Bool
#define __sbit volatile _Bool
#define __sfr volatile unsigned char
#define __sfr16 volatile unsigned short
#define __sfr32 volatile unsigned
#define __at __placement__
#define __interrupt __placement__
#define __using __placement__
#define __trap __placement__
#define __code
#define __data
#define __far
#define __idata
#define __near
#define __pdata
#define __xdata
#define __banked
#define __nonbanked
#define __critical
#define __naked
#define __reentrant
#define __shadowregs
#define __wparam
#define __smallc
#define __z88dk_callee
#define __z88dk_fastcall
#define __sdcccall(version)
#define __preserves_regs(...)
