// A block from a hook is not passed to free.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct pool { void *(*get)(int *, size_t); void (*put)(int *, void *); int live; };
static void *get(int *live, size_t size) { ++*live; return malloc(size); }
static void put(int *live, void *block) { --*live; free(block); }
struct pool pool = { get, put, 0 };
void f(int early) { char *p = pool.get(&pool.live, 8); if (early) return; pool.put(&pool.live, p); }
//@ finding: leak
//@ fix: none
