// One block that leaks on two paths is one finding.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int f(int a) { char *p = malloc(1); if (a == 1) return 1; if (a == 2) return 2; free(p); return 0; }
//@ finding: leak
//@ message: `p` leaks here
//@ step: f: allocated here
//@ step: f: `a == 1` is true
//@ step: f: the function returns without releasing `p`
//@ also: 6
