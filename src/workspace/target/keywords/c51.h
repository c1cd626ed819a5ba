// The keywords of Keil's C51.
#define __C51__ 960
#define bit _Bool
#define sbit volatile _Bool
#define sfr volatile unsigned char
#define sfr16 volatile unsigned short
#define _at_ __placement__
#define interrupt __placement__
#define using __placement__
#define _task_ __placement__
#define _priority_ __placement__
#define bdata
#define code
#define data
#define far
#define idata
#define pdata
#define xdata
#define alien
#define compact
#define large
#define small
#define reentrant
