#define str(...) #__VA_ARGS__
#define show(...) str(__VA_ARGS__)
#define cat(a, b) a ## b
#define join(a, b) cat(a, b)
#define id(...) __VA_ARGS__
#define nothing
#define none()

/* Rescanning, and names that may no longer be replaced. */
#define self self + 1
#define ping pong self
#define pong ping
#define call(f) f(f)
#define later(f) f none()
#define again() loop
#define loop(n) n later(again)()(n)
#define open id(
#define twice(x) x x
self ping pong id(self) id(id)(1) call(id) call(call) id(id(id(loop(1))))
open 2) id nothing (3) twice(twice(__COUNTER__)) cat(se, lf) join(self,)
id
/* between */
(4) id
#define interrupts
(5)

/* White space inside strings. */
#define pair(a, b) a b
#define tight(a, b) [a][ b ]
show(a nothing b) show(a nothing+b) show((nothing)) show(( nothing)) show(-id( - )-)
show(pair(,x)) show(x pair(,)y) show(tight( 1 , 2 )) show(tight(,)) show(a/**/b
c) show(cat(,x)cat(y,)cat( a , b )) str('\\' "\"\n" @ , ,) show(none()x none() y)
show(id(a)id( b)id(c )id()d) show(id(id(nothing a nothing))b)

/* Pasting. */
#define hashes # ## #
#define three(a, b, c) a ## b ## c
#define wide(text) L ## #text
show(a hashes b) cat(-, >) cat(1, e) three(1e, +, 3) cat(., 5) cat(L, 'x') wide(w) three(,,) three(a b, c d, e f)
cat(no, thing) cat(i, d)(6) join(line, __LINE__) cat(nothing,) three(>, >, =)

/* Variadic macros. */
#define count(...) pick(0, ## __VA_ARGS__, 2, 1, 0)
#define pick(zero, a, b, n, ...) n
#define print(format, rest...) printf(format , ## rest)
#define optional(a, ...) f(a __VA_OPT__(,) __VA_ARGS__) #__VA_OPT__(a ## a  a) a ## __VA_OPT__(b c) ## a
count() count(a) count(a, b) count(nothing) print(1) print(1,) print(1, 2, self) print(1, print(2))
optional(x) optional(x,) optional(x, nothing) optional(x, 1, 2) optional(, 1) show(print(1,2) print(1, 2))

/* Lines. */
#define here __LINE__
#define spans(a, b) __LINE__ a b
here spans(__LINE__,
           here) spans
(id(here),
 2)
#line 500 "other.c"
__LINE__ __FILE__
# 7 "marker.c"
__LI\
NE__ __FILE__

/* Conditions. */
#define has_id defined(id) && defined id
#if has_id && (2 || 1 / 0) && -1 / 2 == 0 && -7 % 4 == -3 && (-1 < 0u) == 0 && 0xffffffffffffffff > 0
yes
#endif
#if (1 ? -1 : 0u) > 0 && 1 << 63 < 0 && -1 >> 70 == -1 && 4 << -1 == 2 && '\0' == 0 && 'ab' == 0x6162 && (0, 1)
yes
#endif
%:if cat(1, 0) == 10 && !true && ~0 == -1 && (1 ? 0 ? 1 : 2 : 3) == 2
yes
%:else
no
%:endif
#
