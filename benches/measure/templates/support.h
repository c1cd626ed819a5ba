#pragma once
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NEW(type) ((type *)allocate(sizeof(type)))
#define EACH(entry, head) for (entry = (head); entry; entry = entry->next)

void *allocate(size_t size);
char *copy(const char *text);
unsigned hash(const char *text);
