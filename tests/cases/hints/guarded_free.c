// A block is reclaimable before a guarded or wrapped free.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void release(void *block) { if (block) free(block); }
struct buffer { char *data, *spare; int size; };
void shrink(struct buffer *buffer) {
    char *data = buffer->data;
    int size = data[0];
    //@ true: reclaimable data
    size++;
    release(data);
    buffer->size = size;
}
