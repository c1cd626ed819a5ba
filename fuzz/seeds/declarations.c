#include <stddef.h>
#include <stdlib.h>

typedef struct node Node;
typedef int (*Compare)(const void *, const void *);
typedef int Lanes __attribute__((vector_size(16), aligned(4)));
enum colour : unsigned char { RED, GREEN = 4, BLUE = GREEN << 1 };
struct node {
    Node *next, *children[2];
    unsigned kind : 3, : 0, marked : 1;
    union { long number; char *text; struct { short low, high; }; };
    _Static_assert(sizeof(long) == 8, "LP64");
    _Alignas(16) char name[BLUE];
    void *rest[];
};
#pragma pack(push, 2)
struct __attribute__((aligned(8))) wire { char tag; _Complex double value; _Atomic(int) count; };
#pragma pack(pop)
struct pair { void *first; char label[4]; int grid[2][2]; };

extern Node *root;
static int counts[] = { 1, [4] = 2, [5 ... 7] = 3 };
static struct pair pairs[] = { { &root, "ab", { 1, 2, 3 } }, [2].grid[1] = { 4 }, counts + 1 };
static void *literal = &(struct pair){ .first = &pairs[1].label[2] };
static long tagged = (long)&root + offsetof(struct pair, grid[1][0]);
constexpr int limit = 3;
void release(Node **node) __attribute__((nonnull(1), ownership_takes(malloc, 1)));
__attribute__((malloc, malloc(free))) Node *make(size_t size) __asm__("make_node");
_Noreturn void die(const char *format, ...);

char *old_style(text, count, table)
    register char *text;
    struct pair table[];
{
    static calls;
    extern Compare order;
    calls += order(text, table[count].first);
    return text + count;
}

struct pair build(struct pair from, int size, Node *nodes[static size])
{
    typedef __typeof__(from.first) Slot;
    struct local { Slot slot; struct pair pair; enum { ONE = 1 } tag; } local = { nodes[0], from, ONE };
    Slot slots[size][limit], fixed[4] = { [1 ... 2] = &local, 0 };
    struct pair copy = { .label = "abc", .grid = { [1] = { size } }, first: fixed };
    __auto_type last = &slots[size - 1];
    volatile Lanes lanes = { 1, 2, 3, size };
    static Slot self = &self;
    char text[] = "one" "two";
    (*last)[1] = text + sizeof slots + lanes[2];
    return size > 1 ? copy : (struct pair){ local.pair.first };
}

void (*handler(int Node, void (*next)(int)))(int)
{
    __attribute__((cleanup(release))) struct node *owned = make(Node * sizeof *owned);
    owned->marked = owned->low = Node;
    owned->rest[Node] = owned->name;
    return next;
}
