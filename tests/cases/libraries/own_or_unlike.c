// A definition wins over a model, and a declaration that disagrees with one turns it off.
static int released;
void g_free(void *block) { released++; }
int g_strdup(int, int);
void *vPortFree(void *, void *);

int f(int *p)
{
    g_free(p);
    vPortFree(p, p);
    g_strdup(1, 2);
    return *p; //@ no-findings
}
