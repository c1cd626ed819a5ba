//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static char *kept;
static void see(char *p, int i) { if (i == 7) kept = p; }
int main(void) { for (int i = 0; i < 9; i++) { char *p = strdup("a"); see(p, i); } puts(kept); return 0; }
//@ finding: leak
//@ fix: none
