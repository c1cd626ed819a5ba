//! Ways to run heaplive as a user and as an editor do.

mod connection;
mod folder;

pub use connection::Connection;
pub use folder::Folder;

/// `text` leaks on line 8.
pub const LEAK: &str = "\
#include <stdlib.h>
#include <string.h>

int measure(const char *name, int early)
{
    char *text = strdup(name);
    if (early)
        return -1;
    int length = text ? ++*text : 0;
    free(text);
    return length;
}
";

/// The block of `text` could be freed at the end of line 12.
pub const LATE_FREE: &str = "\
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv)
{
    char *text = malloc(64);
    if (!text)
        return 1;
    strncpy(text, argv[0], 63);
    text[63] = 0;
    size_t length = strlen(text);
    for (int round = 0; round < argc; round++)
        printf(\"%zu\\n\", length);
    free(text);
    return 0;
}
";
