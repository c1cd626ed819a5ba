struct lease;
struct lease *lease_begin(int days);
int lease_days(struct lease *), lease_price(struct lease *);
void lease_end(struct lease *), lease_sublet(struct lease *);

int quote(int days)
{
    struct lease *lease = lease_begin(days);
    if (lease_days(lease) > 30)
        return -1; //@ finding: leak
    if (lease_price(lease) > 9)
        lease_sublet(lease);
    else
        lease_end(lease);
    return 0;
}
//@ file: heaplive.toml
models = ["lease.models"]
//@ file: lease.models
version 1
lease_* (... lend)
lease_sublet (?)
lease_begin (_) fresh:lease_end fails:null
lease_end (release:lease_end)
