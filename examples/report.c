/* Counts the words of a text and prints a report. Try `heaplive hints` and `heaplive check` on it. */

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct report {
    char *title;
    char *text;
    size_t words;
};

static char *copy(const char *text)
{
    char *result = malloc(strlen(text) + 1);
    if (!result)
        exit(1);
    return strcpy(result, text);
}

static size_t count_words(const char *text)
{
    size_t words = 0;
    for (; *text; text++)
        words += !isspace((unsigned char)text[0]) && (!text[1] || isspace((unsigned char)text[1]));
    return words;
}

static int print_heading(const char *title, size_t width)
{
    char *heading = copy(title);
    if (strlen(heading) > width)
        return -1;
    heading[0] = (char)toupper((unsigned char)heading[0]);
    puts(heading);
    free(heading);
    return 0;
}

int main(int argc, char **argv)
{
    struct report *report = malloc(sizeof *report);
    if (!report)
        return 1;
    report->title = copy(argc > 1 ? argv[1] : "word count");
    report->text = copy("which part of the heap is still useful");
    report->words = count_words(report->text);
    print_heading(report->title, 20);
    printf("%zu words\n", report->words);
    free(report->text);
    free(report->title);
    free(report);
    return 0;
}
