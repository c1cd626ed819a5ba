//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <dirent.h>
static int fd;
static void f(void) { DIR *d = opendir("/"); if (!d) return; fd = dirfd(d); }
//@ finding: leak
//@ fix: none
int main(void) { f(); printf("%d\n", fchdir(fd)); return 0; }
