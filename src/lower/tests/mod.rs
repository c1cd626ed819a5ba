//! A test is a C snippet and the lines of its IR, in the notation of `dump`.

mod declarations;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod execution;
mod expressions;
mod guesses;
pub mod interpreter;
pub mod invariants;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod layouts;
pub mod random;
mod recovery;
mod reuse;
mod statements;

use std::sync::Arc;

use super::{dump, snippet};
use crate::ir::{Function, Unit};

fn lowered(source: &str) -> Arc<Unit> {
    let unit = snippet(source);
    invariants::verify(&unit);
    unit
}

fn function<'a>(unit: &'a Unit, name: &str) -> &'a Function {
    let found = unit.definitions.iter().find(|definition| definition.function.name == name);
    &found.unwrap_or_else(|| panic!("no `{name}` in\n{}", dump(unit, false))).function
}

/// Each of `runs` is a run of consecutive lines, separated by `; `. Nothing may be guessed or unread
/// unless a run says so.
#[track_caller]
fn check(source: &str, runs: &[&str]) {
    let unit = lowered(source);
    let listing = dump(&unit, false);
    let lines = format!("; {}; ", listing.lines().map(str::trim).collect::<Vec<_>>().join("; "));
    for run in runs {
        assert!(lines.contains(&format!("; {run}; ")), "no `{run}` in\n{listing}");
    }
    for flaw in ["guessed: ", "unread: "] {
        assert!(!listing.contains(flaw) || runs.iter().any(|run| run.contains(flaw)), "{listing}");
    }
    assert_eq!(*unit.unread_mentions, [""; 0]);
}

/// What `cc` makes of a program, and what that prints.
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
fn output_of_cc(source: &str) -> String {
    use std::process::Command;

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("test.c"), source).unwrap();
    let mut compile = Command::new("cc");
    let compiled = compile
        .args(["-w", "-fwrapv", "test.c", "-o", "test"])
        .current_dir(&folder)
        .output()
        .expect("this test needs `cc`");
    assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stderr));
    String::from_utf8(Command::new(folder.path().join("test")).output().unwrap().stdout).unwrap()
}
