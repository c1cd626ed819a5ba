// Scandir allocates only when it finds something.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <dirent.h>
int f(void) {
    struct dirent **names;
    int count = scandir(".", &names, NULL, NULL);
    if (count <= 0)
        return 0;
    return count; //@ finding: leak
}
