//! What `check` shows first, what it groups, and the flags that choose among findings.

use serde_json::{Value, json};

use crate::support::{Folder, LEAK};

const TWICE: &str = "#include <stdlib.h>\nvoid twice(char *p) { free(p); free(p); }\n";

fn column(report: &Value, key: &str) -> Vec<Value> {
    report["findings"].as_array().unwrap().iter().map(|finding| finding[key].clone()).collect()
}

#[test]
fn tests_come_last_and_take_one_line() {
    let folder = Folder::new(&[("a_tests/a.c", TWICE), ("src/b.c", LEAK)]);
    assert_eq!(column(&folder.json("check"), "priority"), ["normal", "low"]);
    let text = folder.run("check").stdout;
    assert!(
        text.contains("Of low priority:\na_tests/a.c:2:32: double-free: `p` is released twice\n"),
        "{text}"
    );
    assert!(text.contains("By rule: leak 1, double-free 1."), "{text}");
    assert_eq!(
        [folder.run("check a_tests").status, folder.run("check a_tests --min-priority normal").status],
        [1, 0]
    );
}

#[test]
fn blocks_that_one_exit_loses_are_one_finding() {
    let source = LEAK
        .replace("strdup(name);", "strdup(name), *copy = strdup(name);")
        .replace("free(text);", "free(text); free(copy);");
    let folder = Folder::new(&[("a.c", &source)]);
    assert_eq!(column(&folder.json("check"), "message"), ["`copy` and `text` leak here"]);
    assert_eq!(folder.run("check --fix").status, 0);
}

#[test]
fn what_recurs_at_most_calls_is_one_finding() {
    let callers: String =
        (0..5).map(|index| format!("void show{index}(void) {{ puts(name()); }}\n")).collect();
    let source = format!(
        "#include <stdio.h>\n#include <string.h>\nchar *name(void) {{ return strdup(\"a\"); }}\n{callers}"
    );
    let report = Folder::new(&[("a.c", &source)]).json("check");
    assert_eq!(column(&report, "priority"), ["low"]);
    assert_eq!(
        report["findings"][0]["also"][3],
        json!({"file": "a.c", "line": 8, "column": 20, "function": "show4"})
    );
}

#[test]
fn rules_can_be_chosen() {
    let folder = Folder::new(&[("a.c", TWICE), ("b.c", LEAK)]);
    assert_eq!(column(&folder.json("check --select leak,use-after-free"), "rule"), ["leak"]);
    assert_eq!(column(&folder.json("check --ignore leak"), "rule"), ["double-free"]);
    let run = folder.run("check --select leek");
    assert!(run.status == 2 && run.stderr.contains("leak, use-after-free"), "{run:?}");
}

#[test]
fn concise_output_has_only_findings() {
    let run = Folder::new(&[("a.c", LEAK)]).run("check --format concise --exit-zero");
    assert_eq!((run.status, run.stdout.as_str()), (0, "a.c:8:9: leak: `text` leaks here\n"));
}

#[test]
fn a_diff_changes_no_file() {
    let source = LEAK.to_owned() + &LEAK.replace("measure", "other");
    let folder = Folder::new(&[("a.c", &source)]);
    let run = folder.run("check --diff");
    assert!(run.stdout.starts_with("--- a/a.c\n+++ b/a.c\n") && run.status == 1, "{run:?}");
    assert_eq!((run.stdout.matches("+        free(text);").count(), folder.read("a.c")), (2, source));
}

#[test]
fn a_baseline_of_an_earlier_release_accepts_what_is_now_named_or_placed_otherwise() {
    let source = "\
#include <stdlib.h>
TEST(parse)
{
    char *text = malloc(8);
    if (!(*out = malloc(8)))
        return -1;
    return 0;
}
";
    let entry = json!({"file": "a.c", "function": "TEST", "rule": "leak", "message": "`text` is lost", "code": "return -1;"});
    let folder = Folder::new(&[
        ("a.c", source),
        ("old.json", &json!({"version": 1, "findings": [entry]}).to_string()),
    ]);
    assert_eq!(column(&folder.json("check"), "function"), ["parse"]);
    folder.write("heaplive.toml", "baseline = \"old.json\"\n");
    assert_eq!(folder.run("check").status, 0);
}

#[test]
fn many_missing_headers_are_one_summary() {
    let includes: String = (0..8).map(|index| format!("#include \"gone{index}.h\"\n")).collect();
    let costly = "#include \"costly.h\"\nint f(item *p)\n{\n    return p->size;\n}\n";
    let folder = Folder::new(&[("a.c", &(includes + LEAK)), ("b.c", costly), ("meson.build", "")]);
    let stderr = folder.run("check").stderr;
    let lines: Vec<_> = stderr.lines().collect();
    assert!(
        lines.len() == 8 && lines[0].contains("9 headers") && lines[7].ends_with("meson setup build"),
        "{stderr}"
    );
    assert_eq!(lines[1], "  costly.h: 4 lines in 1 file");
}

#[test]
fn the_summary_counts_inactive_lines_and_a_headers_function_once() {
    let source = "#include \"a.h\"\nint f(void) { return one(); }\n#ifdef OTHER\nint g;\nint h;\n#endif\n";
    let files = [
        ("a.h", "static int one(void) { return 1; }\n"),
        ("a.c", source),
        ("b.c", &source.replace("f(", "k(")),
    ];
    let text = Folder::new(&files).run("check").stdout;
    assert!(
        text.contains("in 3 functions") && text.contains("4 lines under an inactive `#if`, or 33%"),
        "{text}"
    );
}

#[test]
fn a_path_with_no_c_says_so() {
    let run = Folder::new(&[("a.c", LEAK), ("notes/todo.txt", "")]).run("check notes");
    assert!(run.status == 0 && run.stderr.contains("notes: there is no C here"), "{run:?}");
}

#[test]
fn sarif_counts_from_the_repository_and_has_lasting_fingerprints() {
    let folder = Folder::new(&[(".git/HEAD", ""), ("firmware/heaplive.toml", ""), ("firmware/a.c", LEAK)]);
    let result = || {
        let log: Value = serde_json::from_str(&folder.run("check firmware --format sarif").stdout).unwrap();
        log["runs"][0]["results"][0].clone()
    };
    let before = result();
    assert_eq!(before["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "firmware/a.c");
    folder.write("firmware/a.c", format!("\n\n{LEAK}"));
    assert!(
        before["partialFingerprints"].is_object()
            && before["partialFingerprints"] == result()["partialFingerprints"]
    );
}
