extern void (*xmlFree)(void *);
unsigned char *xmlGetProp(const void *, const unsigned char *);

int first_letter(void *node, const unsigned char *key)
{
    unsigned char *value = xmlGetProp(node, key);
    xmlFree(value);
    return value ? *value : 0; //@ finding: use-after-free
}
