//! Suppression comments and baselines.

use std::path::Path;

use crate::ide::{Baseline, BaselineError, suppression};
use crate::testing::{Checked, PRELUDE, apply};

fn count(text: &str) -> usize {
    Checked::snippet(text).defects().count()
}

#[test]
fn a_comment_on_or_above_the_line_suppresses_its_rule() {
    assert_eq!(count("void f(void) { malloc(1); } // heaplive: ignore leak"), 0);
    assert_eq!(
        count("/* heaplive: ignore double-free, leak (once, at start) */\nvoid f(void) { malloc(1); }"),
        0
    );
    assert_eq!(
        count("// heaplive: ignore leak\r\n// The process ends soon.\r\nvoid f(void) { malloc(1); }"),
        0
    );
}

#[test]
fn nothing_else_suppresses_it() {
    assert_eq!(count("void f(void) { malloc(1); } // heaplive: ignore double-free"), 1);
    assert_eq!(count("// heaplive: ignore leak\n\nvoid f(void) { malloc(1); }"), 1);
    assert_eq!(count("void f(void) { strdup(\"heaplive: ignore leak\"); }"), 1);
    assert_eq!(count("void f(void) { malloc(1); } // heaplive: ignore leak\nvoid g(void) { malloc(1); }"), 1);
}

#[test]
fn the_offered_comment_suppresses_the_finding_in_the_style_of_the_file() {
    for (text, comment) in [
        ("void f(void) {\n\tmalloc(1);\n}", "\t// heaplive: ignore leak\n"),
        ("/* C89 */\r\nvoid f(void) {\r\n  malloc(1);\r\n}", "  /* heaplive: ignore leak */\r\n"),
        ("void f(void) { \\\n  malloc(1);\n}", "/* heaplive: ignore leak */ "),
    ] {
        let whole = format!("{PRELUDE}{text}");
        let fix = suppression(&Checked::snippet(text).findings[0], &whole);
        assert_eq!(fix.edits[0].text, comment);
        assert_eq!(Checked::project(&[("test.c", &apply(&whole, &fix))]).findings, []);
    }
}

const OLD: &str = "void f(void) {\n  malloc(1);\n}\n";

/// The functions with findings in `text` that a baseline of `OLD` does not account for.
fn news(text: &str) -> Vec<String> {
    let (old, new) = (Checked::snippet(OLD), Checked::snippet(text));
    let root = Path::new("/");
    let written = Baseline::new(&old.findings, root, |file| old.snapshot.text(file).cloned()).serialise();
    let left = Baseline::parse(&written)
        .unwrap()
        .filter(new.findings, root, |file| new.snapshot.text(file).cloned());
    left.iter().map(|finding| finding.function.to_string()).collect()
}

#[test]
fn a_baseline_survives_moved_lines_and_one_other_change() {
    for text in [
        "\n\nint x;\nvoid f(void) {\n\tmalloc(1);\n}\n",
        &OLD.replace('1', "2"),
        &OLD.replace("f(", "renamed("),
    ] {
        assert_eq!(news(text), [""; 0]);
    }
}

#[test]
fn a_baseline_accounts_for_each_finding_once() {
    assert_eq!(news(&format!("{}{OLD}", OLD.replace("f(", "copy("))), ["copy"]);
    assert_eq!(news("void f(void) {\n  malloc(1);\n  malloc(1);\n}\n"), ["f"]);
}

#[test]
fn a_damaged_or_newer_baseline_is_refused() {
    assert_eq!(Baseline::parse("{\"version\": 2, \"entries\": 5}"), Err(BaselineError::Newer(2)));
    for damaged in
        ["", "[]", "{\"version\": 1}", "{\"version\": 1, \"findings\": [{}]}", "{\"version\": 1, \"findi"]
    {
        assert!(matches!(Baseline::parse(damaged), Err(BaselineError::Damaged(_))), "{damaged}");
    }
}
