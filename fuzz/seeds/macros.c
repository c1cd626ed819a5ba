#include <assert.h>
#include <stdio.h>
#if __has_include(<stdlib.h>) && (defined __GNUC__ || 1 / 0) && 'a' == 97 && -1 > 0u
#  include <stdlib.h>
#elif (1 << 3) % 5 ? 0x10 : ~0
#  error unreachable
#else
#  warning unreachable
#endif
#define TEXT(x) #x
#define EXPANDED(x) TEXT(x)
#define JOIN_(a, b) a ## b
#define JOIN(a, b) JOIN_(a, b)
#define HEADER <string.h>
#include HEADER
#define LOG(format, ...) printf(format __VA_OPT__(,) __VA_ARGS__)
#define NOTE(format, rest...) printf(format, ## rest)
#define EACH(p, list) for (struct link *p = (list); p; p = p->next)
#define RELEASE(p) do { free(p); (p) = NULL; } while (0)
#define FIELDS(X) X(int, count) X(char *, name) \
    X(struct link *, next)
#define MEMBER(type, name) type name;
#define GETTER(type, name) static type JOIN(get_, name)(struct link *link) { return link->name; }
#define SELF SELF_AGAIN
#define SELF_AGAIN SELF
#define APPLY(f, x) f(x)
#define EMPTY
%:define PACKED _Pragma("pack(1)")
#pragma push_macro("EMPTY")
#undef EMPTY
#pragma pop_macro("EMPTY")
PACKED struct link <% FIELDS(MEMBER) %>;
FIELDS(GETTER)
#line 100 "renamed.c"
int SELF;

int walk(struct link *list)
{
    int JOIN(total, __COUNTER__) = __LINE__; /* a comment
       over two lines */
    EACH(link, list) {
#ifdef EMPTY
        LOG("%s %s", EXPANDED(JOIN(a, 1.e+2)), TEXT("q\n" 'c'));
#else
        it's skipped
#endif
        NOTE(__FILE__); // another \
        continued
        assert(APPLY(get_name, link) EMPTY);
        if (link->count) RELEASE(link->name);
    }
#undef RELEASE
    return SE\
LF + total0;
}
