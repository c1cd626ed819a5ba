// MSVC's keywords. The parser knows `__declspec`, `__int64`, `__asm`, `__try` and the common calling conventions.
#define __int8 char
#define __int16 short
#define __int32 int
#define _inline __inline
#define _asm __asm
#define _declspec __declspec
#define _cdecl
#define _stdcall
#define _fastcall
#define __thiscall
#define __vectorcall
#define __clrcall
#define __ptr32
#define __ptr64
#define __sptr
#define __uptr
#define __unaligned
#define __w64
#define __based(base)
#define __pragma(...) _Pragma(#__VA_ARGS__)
#define __assume(condition) ((void)0)
#define __noop(...) 0
#define __debugbreak() ((void)0)
#define __FUNCSIG__ __func__
#define __FUNCDNAME__ __func__
#define __builtin_alignof _Alignof
