//! The test harness: C programs that carry their expectations as `//@` markers.
//! `tests/README.md` defines the markers.

mod case;
mod descriptions;
mod findings;
mod liveness;
mod marker;
mod project;

pub use case::Case;
pub use project::{Checked, Project, apply};

/// What stands before every snippet: the usual headers, and an allocator that cannot fail.
pub const PRELUDE: &str = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n\
    static void *xcalloc(size_t size) { void *block = calloc(1, size); if (!block) abort(); return block; }\n";

/// The name of a snippet's file.
pub const SNIPPET: &str = "test.c";

/// Panics unless all the markers of a snippet hold.
#[track_caller]
pub fn check(snippet: &str) {
    check_files(&[(SNIPPET, &format!("{PRELUDE}{snippet}"))]);
}

/// The same for whole files, each a name and a text.
#[track_caller]
pub fn check_files(files: &[(&str, &str)]) {
    if let Err(failures) = Case::parse(files).and_then(|case| case.run()) {
        panic!("{failures}\nin\n{}", files[0].1.strip_prefix(PRELUDE).unwrap_or(files[0].1));
    }
}

/// How many random programs to try. `HEAPLIVE_PROGRAMS` asks for a longer search.
pub fn program_count(usual: u64) -> u64 {
    std::env::var("HEAPLIVE_PROGRAMS").map_or(usual, |count| count.parse().unwrap())
}
