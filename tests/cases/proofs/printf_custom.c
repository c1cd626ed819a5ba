// A false `reclaimable`: a conversion from `register_printf_specifier` follows its argument.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <printf.h>
struct user { char *name; };
static int print_user(FILE *f, const struct printf_info *i, const void *const *a) { return fprintf(f, "%s", (*(struct user *const *)a[0])->name); }
static int user_args(const struct printf_info *i, size_t n, int *types, int *size) { if (n) types[0] = PA_POINTER; return 1; }
int main(void)
{
    register_printf_specifier('U', print_user, user_args);
    struct user *u = malloc(sizeof *u);
    u->name = strdup("ann");
    puts(u->name);
    //@ no: reclaimable u->name
    printf("%U\n", u);
    return 0;
}
