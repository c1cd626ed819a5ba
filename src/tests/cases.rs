//! Runs each file and each folder in `tests/cases/TOPIC`, or those whose path contains `HEAPLIVE_CASE`.

use std::fs;
use std::panic::catch_unwind;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::testing::Case;

#[test]
fn every_case_holds() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let filter = std::env::var("HEAPLIVE_CASE").unwrap_or_default();
    let name = |case: &Path| case.strip_prefix(&root).unwrap().display().to_string();
    let mut cases: Vec<_> = entries(&root).iter().flat_map(|topic| entries(topic)).collect();
    cases.retain(|case| name(case).contains(&filter));
    assert!(!cases.is_empty(), "no case matches `{filter}`");

    let failure = |case: &PathBuf| {
        let outcome = catch_unwind(|| run(case)).unwrap_or_else(|_| Err("it panicked; see above".into()));
        Some(format!("tests/cases/{}\n    {}\n", name(case), outcome.err()?.replace('\n', "\n    ")))
    };
    let failures: Vec<_> = cases.par_iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{} of {} cases fail:\n{}", failures.len(), cases.len(), failures.concat());
}

fn run(path: &Path) -> Result<(), String> {
    let root = if path.is_dir() { path } else { path.parent().unwrap() };
    let read = |file: PathBuf| {
        (file.strip_prefix(root).unwrap().display().to_string(), fs::read_to_string(&file).unwrap())
    };
    let files: Vec<_> = files_under(path).into_iter().map(read).collect();
    let case = Case::parse(&files.iter().map(|(name, text)| (&**name, &**text)).collect::<Vec<_>>())?;
    if case.can_run_here() { case.run() } else { Ok(()) }
}

fn files_under(path: &Path) -> Vec<PathBuf> {
    if path.is_dir() {
        entries(path).iter().flat_map(|entry| files_under(entry)).collect()
    } else {
        vec![path.into()]
    }
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut entries: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    entries
}
