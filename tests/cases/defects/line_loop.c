//@ clean-with: -DFIXED
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int count_lines(FILE *in, const char *stop)
{
    char *line = NULL;
    size_t cap = 0;
    int count = 0;

    while (getline(&line, &cap, in) != -1) { //@ finding: leak
        if (strncmp(line, stop, 3) == 0) {
#ifdef FIXED
            break;
#else
            return count;
#endif
        }
        count++;
    }
    free(line);
    return count;
}

int main(int argc, char **argv)
{
    char text[] = "zero\none\ntwo\n";
    FILE *in = fmemopen(text, sizeof text - 1, "r");

    if (!in)
        return 1;
    printf("%d\n", count_lines(in, argc > 1 ? argv[1] : "end"));
    fclose(in);
    return 0;
}
