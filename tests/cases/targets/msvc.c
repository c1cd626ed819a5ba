//@ flags: cl.exe /nologo /std:c17
#include <stdlib.h>

struct point { __int32 x, y; };
struct __declspec(align(16)) shape { struct point; unsigned __int64 area; __int8 *__ptr64 name; };
__declspec(dllimport) void __vectorcall draw(_In_reads_(count) const struct point __unaligned *points, long count);

__pragma(pack(push, 1))
struct head { char kind; long size; };
__pragma(pack(pop))

__declspec(dllexport) int __stdcall measure(_In_ struct shape *shape)
{
    char *name = malloc(8);
    if (sizeof(struct head) != 5 || sizeof 1i64 != 8)
        return 0;
    __assume(shape != NULL);
    if (shape->x > 1ui64)
        return -1; //@ finding: leak
    free(name);
    return 0;
}

void stop(void)
{
    char *text = malloc(8);
    __asm int 3
    __asm {
        push text
        call free
    }
}
