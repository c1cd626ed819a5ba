// To avoid. Of two functions that free the record, the fix picks the one with the shorter name, which also removes the file.
//@ system-headers
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct report { char *path; };
static struct report *report_new(const char *path)
{
    struct report *r = malloc(sizeof *r);
    if (!r)
        abort();
    r->path = strdup(path);
    fclose(fopen(path, "w"));
    return r;
}
void report_delete(struct report *r) { remove(r->path); free(r->path); free(r); }
void report_release(struct report *r) { free(r->path); free(r); }
static void publish(void)
{
    struct report *r = report_new("report.tmp");
    puts(r->path);
}
//@ finding: leak
//@ fix: safe: Add `report_release(r);`
int main(void)
{
    publish();
    puts(remove("report.tmp") == 0 ? "it was there" : "it is gone");
    return 0;
}
