#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct box { char *text; struct box *next; int references; };

int live;
char *kept;
struct box *listed;

static void show(const char *text) { if (text) printf("%c", *text); }
static char *make(void) { char *text = malloc(2); if (text) strcpy(text, "m"); return text; }
static char *either(char *text, int n) { return n ? text : make(); }
static int offer(char *text, int n) { if (n) return -1; kept = text; return 0; }
static int fill(char **out, int n) { if (n) return -1; *out = make(); return 0; }
static int count(const char *text) { return text && *text ? 1 + count(text + 1) : 0; }

static struct box *box_new(void)
{
    struct box *box = calloc(1, sizeof *box);
    if (!box)
        exit(2);
    box->references = 1;
    return box;
}

static void box_free(struct box *box) { if (box) free(box->text); free(box); }
static void box_unref(struct box *box) { if (box && --box->references == 0) box_free(box); }
static void box_close(struct box *box) { live++; box_free(box); }
static void box_commit(struct box *box) { printf("c"); box_free(box); }
static void box_drop(struct box *box) { if (box && box->next) box->next->references = 9; box_free(box); }
static void box_clear(struct box *box) { free(box->text); box->text = NULL; box->references = 0; }

/* What the caller of a generated function can see afterwards. */
void observe(void)
{
    printf(" %d", live);
    show(kept);
    if (listed)
        show(listed->text);
}
