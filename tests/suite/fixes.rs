//! The two tiers of fixes, and the programs of `tests/fixes`.
//!
//! Each program, or its `main.c`, has a line `// fix: OUTCOME` for each finding, in order.
//! The outcome is `none`, or the tier and the fix's title. A line `// flags: FLAGS` configures it.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::{Folder, LEAK};

const UNPROVED: &str = "#include <stdio.h>
int save(void) { FILE *out = fopen(\"a\", \"w\"); if (!out) return 1; fputs(\"a\", out); return 0; }
";

/// How the outcomes for a program differ from what it expects.
fn surprise(program: &Path) -> Option<String> {
    let folder = Folder::new(&[]);
    if program.is_dir() {
        for file in fs::read_dir(program).unwrap().map(Result::unwrap) {
            folder.write(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap());
        }
    } else {
        folder.write("main.c", fs::read(program).unwrap());
    }
    let main = folder.read("main.c");
    let marked = |marker| main.lines().filter_map(|line| line.strip_prefix(marker)).collect::<Vec<_>>();
    folder.write("compile_flags.txt", marked("// flags: ").join(" ").replace(' ', "\n"));
    let outcome = |finding: &Value| match (finding["fix_safety"].as_str(), finding["fix"].as_str()) {
        (Some(tier), Some(title)) => format!("{tier}: {title}"),
        _ => "none".into(),
    };
    let report = folder.json("check");
    let outcomes: Vec<_> = report["findings"].as_array().unwrap().iter().map(outcome).collect();
    let degraded = report["coverage"]["degraded"].as_array().unwrap();
    (outcomes != marked("// fix: ") || !degraded.is_empty())
        .then(|| format!("{}: {outcomes:?} {degraded:?}\n", program.display()))
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn each_program_gets_the_right_fix_or_none() {
    let programs = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixes")).unwrap();
    let programs: Vec<_> = programs.map(|entry| entry.unwrap().path()).collect();
    let surprises: String = programs.iter().filter_map(|program| surprise(program)).collect();
    assert!(!programs.is_empty() && surprises.is_empty(), "{surprises}");
}

#[test]
fn a_fix_that_needs_review_is_applied_only_on_request() {
    let folder = Folder::new(&[("a.c", LEAK), ("b.c", UNPROVED)]);
    let text = folder.run("check").stdout;
    assert!(text.contains("`--fix` repairs 1. 1 fix needs review"), "{text}");
    assert!(text.contains("(needs review: closing the stream writes its output)"), "{text}");
    assert_eq!((folder.run("check --fix").status, folder.read("b.c").as_str()), (1, UNPROVED));
    let run = folder.run("check --unsafe-fixes");
    assert_eq!((run.status, run.stderr.as_str()), (0, "Fixed 1 finding in 1 file. Review 1 of the fixes.\n"));
    assert!(folder.read("b.c").contains("fclose(out); return 0;"));
}

#[test]
fn json_and_sarif_give_the_tier() {
    let folder = Folder::new(&[("a.c", LEAK), ("b.c", UNPROVED)]);
    let findings = &folder.json("check")["findings"];
    assert_eq!([0, 1].map(|at| findings[at]["fix_review"].is_string()), [false, true]);
    let log: Value = serde_json::from_str(&folder.run("check --format sarif").stdout).unwrap();
    let tier = |at: usize| &log["runs"][0]["results"][at]["fixes"][0]["properties"]["safety"];
    assert_eq!([tier(0), tier(1)], ["safe", "needs-review"]);
}

#[test]
fn a_fix_that_leaves_its_file_worse_is_not_written() {
    // The line that the fix adds moves the directive, which then fails.
    let fragile = format!("{LEAK}#if __LINE__ != {}\n#error moved\n#endif\n", LEAK.lines().count() + 1);
    let folder = Folder::new(&[("a.c", &fragile), ("b.c", &LEAK.replace("measure", "weigh"))]);
    let run = folder.run("check --fix");
    assert!(run.stderr.contains("would add a problem") && run.stderr.contains("Fixed 1 finding"), "{run:?}");
    assert_eq!((run.status, folder.read("a.c")), (1, fragile));
}
