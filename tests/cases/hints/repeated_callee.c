// A block is reclaimable in a callee that runs many times.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *xcalloc(size_t size) { void *block = calloc(1, size); if (!block) abort(); return block; }

struct request { char *body; int size; };
static void handle(struct request *request) {
    request->size = strlen(request->body);
    //@ hint: reclaimable request->body
    printf("%d\n", request->size);
}
int main(int argc, char **argv) {
    for (int i = 0; i < argc; i++) {
        struct request *request = xcalloc(sizeof *request);
        request->body = strdup(argv[i]);
        handle(request);
        free(request->body);
        free(request);
    }
}
