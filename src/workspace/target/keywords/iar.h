// IAR's keywords. The parser knows `@`.
#define __IAR_SYSTEMS_ICC__ 9
#define __VER__ 9030001
#define __LITTLE_ENDIAN__ 1
#define __packed __attribute__((__unaligned_type__))
#define __weak __attribute__((__weak__))
#define __noreturn __attribute__((__noreturn__))
#define __root __attribute__((__used__))
#define __interrupt __attribute__((__used__))
#define __irq __attribute__((__used__))
#define __fiq __attribute__((__used__))
#define __swi __attribute__((__used__))
#define __svc __attribute__((__used__))
#define __trap __attribute__((__used__))
#define __cmse_nonsecure_entry __attribute__((__used__))
#define __no_init
#define __ro_placement
#define __absolute
#define __ramfunc
#define __task
#define __stackless
#define __naked
#define __nested
#define __monitor
#define __intrinsic
#define __nounwind
#define __arm
#define __thumb
#define __interwork
#define __cmse_nonsecure_call
#define __little_endian
#define __near
#define __far
#define __huge
#define __tiny
#define __flash
#define __farflash
#define __eeprom
#define __io
#define __data16
#define __data20
#define __saddr
#define __near_func
#define __far_func
#define __persistent
#define __raw
#define __save_reg20
#define __ALIGNOF__ _Alignof
#define __section_begin(name) __iar_section(name)
#define __section_end(name) __iar_section(name)
#define __sfb(name) __iar_section(name)
#define __sfe(name) __iar_section(name)
void *__iar_section(const char *);
