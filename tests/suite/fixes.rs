//! The two tiers of fixes, on the command line.

use serde_json::Value;

use crate::support::{Folder, LEAK};

const UNPROVED: &str = "#include <stdio.h>
int save(void) { FILE *out = fopen(\"a\", \"w\"); if (!out) return 1; fputs(\"a\", out); return 0; }
";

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
