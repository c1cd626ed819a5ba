//@ flags: cl.exe
#include <stdlib.h>

int step(int);

int every_way_out(int count)
{
    while (count--) {
        char *line = malloc(8);
        __try {
            if (!line)
                __leave;
            line[0] = 1;
            if (step(1))
                return line[0];
            if (step(2))
                continue;
            if (step(3))
                break;
            if (step(4))
                goto done;
        } __finally {
            free(line);
        }
    }
done:
    return 0;
}

int twice(void)
{
    char *line = malloc(8);
    __try {
        if (step(1)) {
            free(line);
            return 1;
        }
    } __finally {
        free(line); //@ finding: double-free
    }
    return 0;
}

int handled(void)
{
    char *line = malloc(8);
    __try {
        step(1);
    } __except (step(2) ? 1 : 0) {
        return -1; //@ finding: leak
    }
    free(line);
    return 0;
}
