struct file;
struct device;
void *kmalloc(unsigned long, unsigned), kfree(const void *), *memdup_user(const void *, unsigned long);
void *devm_kzalloc(struct device *, unsigned long, unsigned);
_Bool IS_ERR(const void *);
long PTR_ERR(const void *);

long load(struct device *device, const void *from, unsigned long size)
{
    char *state = devm_kzalloc(device, 8, 0), *copy = memdup_user(from, size);
    if (IS_ERR(copy))
        return PTR_ERR(copy);
    if (!state || copy[0] == 0)
        return -22; //@ finding: leak //@ message: `copy` leaks here
    kfree(copy);
    return 0;
}
