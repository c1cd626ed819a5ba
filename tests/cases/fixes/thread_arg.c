//@ system-headers
//@ no-findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <pthread.h>
static void *w(void *p) { usleep(20000); puts(p); return 0; }
static pthread_t t; static void go(char *p) { pthread_create(&t, 0, w, p); }
static void f(void) { char *p = strdup("a"); go(p); }
int main(void) { f(); pthread_join(t, 0); return 0; }
