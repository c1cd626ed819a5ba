//@ clean-with: -DFIXED
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct image { unsigned char *pixels; int *palette; char *title; };

static int image_load(struct image *img, const char *title, int colours)
{
    int rc = -ENOMEM;

    img->pixels = malloc(256);
    if (!img->pixels)
        goto out;
    img->palette = calloc(16, sizeof *img->palette); //@ finding: leak
    if (!img->palette)
        goto free_pixels;
    if (colours > 2) {
        rc = -EINVAL;
#ifdef FIXED
        goto free_palette;
#else
        goto free_pixels;
#endif
    }
    img->title = strdup(title);
    if (!img->title)
        goto free_palette;
    return 0;

free_palette:
    free(img->palette);
free_pixels:
    free(img->pixels);
out:
    return rc;
}

static int show(int colours)
{
    struct image img;
    int rc = image_load(&img, "sky", colours);

    if (rc)
        return rc;
    puts(img.title);
    free(img.title);
    free(img.palette);
    free(img.pixels);
    return 0;
}

int main(int argc, char **argv)
{
    return show(argc) != 0;
}
