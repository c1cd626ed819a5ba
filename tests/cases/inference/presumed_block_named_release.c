struct page { int users; };
int page_get(int number, struct page **page);
static void releasePage(struct page *page) { page->users--; }

void first(void) { struct page *page; if (page_get(1, &page) == 0) releasePage(page); }
void second(void) { struct page *page; if (page_get(2, &page) == 0) releasePage(page); }
int third(int early)
{
    struct page *page;
    if (page_get(3, &page) != 0)
        return -1;
    int users = page->users;
    releasePage(page);
    return users; //@ no-findings
}
