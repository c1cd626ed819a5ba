#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

typedef struct item { struct item *next; char *name; int count; char tag[8]; double weight; } Item;
typedef union { Item *item; unsigned long bits; } Word;
typedef long Size;
static Item *cache[16], spare;
static _Atomic int users;

static Item copy(Item item) { item.name = strdup(item.name); return item; }

Size arithmetic(Item *item, char *text, int n, unsigned long mask)
{
    Size total = (Size)*text + (Size)(n) - sizeof(Item) * 2 / (n | 1) % 7;
    total += (!n--) + (~mask >> 3) + (-n << 2) + ('a' ^ L'\x62') + (item + n - item);
    item->weight *= (n ? 1.5f : 0x1p3) + __real__ item->weight;
    item->tag[n] = n[text] = *text++ = (item->tag[1]);
    cache[mask & 15] = (Item *)((char *)text - __builtin_offsetof(Item, tag));
    item = (n > 0 && item->next) || !(text) ? item->next : (n++, &spare);
    text = (text ?: item->name) + (item == cache[2]) + (&item->tag[3] > text);
    return total + ((Word)item).bits + (_Bool)text + copy(*item).count + (Size)(item);
}

void *variadic(int n, ...)
{
    va_list first, second;
    va_start(first, n);
    va_copy(second, first);
    Item item = va_arg(first, Item);
    char *(*duplicate)(const char *) = &strdup;
    item.name = (*duplicate)(va_arg(second, char *));
    va_end(first);
    return memcpy(__builtin_alloca(n), &item, sizeof item);
}

int builtins(Item *item, Item **slot, int n)
{
    Item *expected = __atomic_load_n(slot, 2), *old;
    while (!__atomic_compare_exchange_n(slot, &expected, item, 1, 5, 5)) users++;
    __atomic_exchange(slot, &item, &old, 5);
    if (__builtin_expect(__sync_sub_and_fetch(&item->count, 1) == 0, 0)) free(item);
    if (__builtin_mul_overflow(n, 2, &n)) __builtin_trap();
    n = _Generic((item), Item *: 1, const Item *: n, default: 2) + __builtin_clz(n);
    n += __builtin_choose_expr(__builtin_types_compatible_p(__typeof__(n), int), n, 0);
    return ({ __label__ done; int k = n; if (k) goto done; k++; done: k; }) + _Alignof(Item) + __func__[0];
}
