//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <dirent.h>
static int f(void) { DIR *d = opendir("/");
 if (!d) { perror("dir"); return -1; } int n = 0; while (readdir(d)) n++;
 return n > 0; }
 //@ finding: leak
 //@ fix: safe: Add `closedir(d);`
int main(void) { printf("%d\n", f()); return 0; }
