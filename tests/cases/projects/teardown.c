// A teardown that leaves a member that nothing releases is blamed.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct server { char *socket, *log; };
void server_init(struct server *s) { s->log = malloc(9); s->socket = strdup("0"); }
void server_fini(struct server *s) { free(s->log); } //@ finding: leak
