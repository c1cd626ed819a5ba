#include <string.h>
#include "box.h"
#ifndef WITHOUT_TEST
int main(void)
{
    struct box b = { strdup("test") };
    box_show(&b);
    return 0;
}
#endif
