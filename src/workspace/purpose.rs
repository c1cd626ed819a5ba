//! What a file is for, as its path tells.

use std::path::{Path, PathBuf};

use heck::ToSnakeCase;

use crate::source::FileId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Product,
    /// A copy of another project.
    Vendored,
    /// A test, a benchmark, an example or a model for an analyser. The product links none of it.
    Aside,
}

/// Words in the name of a file or of a folder.
const ASIDE: [&str; 25] = [
    "bench",
    "benchmark",
    "benchmarks",
    "coverity",
    "demo",
    "demos",
    "example",
    "examples",
    "fuzz",
    "fuzzer",
    "fuzzers",
    "fuzzing",
    "mock",
    "mocks",
    "regress",
    "stub",
    "stubs",
    "test",
    "testing",
    "tests",
    "testsuite",
    "tst",
    "tutorial",
    "unittest",
    "unittests",
];
/// Whole names of folders.
const ASIDE_FOLDERS: [&str; 8] = ["benches", "doc", "docs", "sample", "samples", "script", "scripts", "t"];
const VENDORED_FOLDERS: [&str; 9] = [
    "3rdparty",
    "deps",
    "external",
    "externals",
    "subprojects",
    "third_party",
    "thirdparty",
    "vendor",
    "vendored",
];

/// Tells the purposes of one project's files. What lies above its root says nothing.
#[derive(Clone, Debug)]
pub struct Purposes {
    pub(super) root: PathBuf,
}

impl Purposes {
    pub fn is_inside(&self, file: FileId) -> bool {
        file.path().starts_with(&self.root)
    }

    /// A file's path below the root.
    pub fn relative(&self, file: FileId) -> &'static Path {
        file.path().strip_prefix(&self.root).unwrap_or(file.path())
    }

    pub fn of(&self, file: FileId) -> Purpose {
        file.path().strip_prefix(&self.root).map_or(Purpose::Product, purpose)
    }
}

fn purpose(relative: &Path) -> Purpose {
    let words = |name: &std::ffi::OsStr| name.to_string_lossy().to_snake_case();
    let folders: Vec<String> = relative.parent().into_iter().flatten().map(words).collect();
    let stem = relative.file_stem().map(words).unwrap_or_default();
    let is_aside = |name: &String| {
        name.split('_').any(|word| ASIDE.contains(&word.trim_end_matches(|c: char| c.is_ascii_digit())))
    };
    let is_among = |names: &[&str]| folders.iter().any(|folder| names.contains(&folder.as_str()));
    // A lone `test.c` or `example.c` is all that its author cares about.
    let is_named = stem.starts_with("test") && stem != "test"
        || is_aside(&stem) && (stem.contains('_') || stem.ends_with('s') || !folders.is_empty());
    if is_named || folders.iter().any(is_aside) || is_among(&ASIDE_FOLDERS) {
        Purpose::Aside
    } else if is_among(&VENDORED_FOLDERS) {
        Purpose::Vendored
    } else {
        Purpose::Product
    }
}

#[cfg(test)]
mod tests {
    use super::Purpose::{Aside, Product, Vendored};
    use super::*;

    #[test]
    fn whole_words_below_the_root_decide() {
        let purposes = Purposes { root: "/tests/project".into() };
        for (path, expected) in [
            ("src/contest.c", Product),
            ("src/attestation/sample.c", Product),
            ("test.c", Product),
            ("src/list_test.c", Aside),
            ("testapp.c", Aside),
            ("stubs.c", Aside),
            ("oss-fuzz/parse.c", Aside),
            ("deps/zlib/test/a.c", Aside),
            ("third-party/zlib/inflate.c", Vendored),
        ] {
            assert_eq!(purposes.of(FileId::new(&purposes.root.join(path))), expected, "{path}");
        }
    }
}
