// The keywords of Keil's Arm Compiler 5. The parser knows `__asm`, `__declspec` and `__int64`.
#define __CC_ARM 1
#define __ARMCC_VERSION 5060960
#define __packed __attribute__((__unaligned_type__))
#define __weak __attribute__((__weak__))
#define __irq __attribute__((__used__))
#define __align(bytes) __attribute__((__aligned__(bytes)))
#define __pure
#define __softfp
#define __value_in_regs
#define __writeonly
#define __task
#define __global_reg(number)
#define __svc(number)
#define __swi(number)
#define __svc_indirect(number)
#define __svc_indirect_r7(number)
#define __smc(number)
#define __ALIGNOF__ _Alignof
