// What tells Clang from GCC. These may follow the macros of either.
#ifndef __clang__
#define __clang__ 1
#define __llvm__ 1
#define __clang_major__ 19
#define __clang_minor__ 1
#define __clang_patchlevel__ 0
#undef __SANITIZE_ADDRESS__
#undef __SANITIZE_THREAD__
#ifdef __GNUC__
#define __GNUC__ 4
#define __GNUC_MINOR__ 2
#define __GNUC_PATCHLEVEL__ 1
#endif
#endif
