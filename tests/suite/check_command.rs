//! `heaplive check`: its formats, fixes and baselines.

use serde_json::{Value, json};

use crate::support::{Folder, LATE_FREE, LEAK};

fn places(report: &Value) -> Vec<(&str, u64)> {
    let findings = report["findings"].as_array().unwrap().iter();
    findings.map(|finding| (finding["file"].as_str().unwrap(), finding["line"].as_u64().unwrap())).collect()
}

#[test]
fn the_status_says_whether_there_are_findings() {
    let folder = Folder::new(&[("bad/a.c", LEAK), ("good/b.c", LATE_FREE)]);
    assert_eq!(["check", "check bad", "check good"].map(|command| folder.run(command).status), [1, 1, 0]);
    assert_eq!(folder.run("check good").stdout, "0 findings in 1 function.\n");
}

#[test]
fn text_shows_the_trace_in_its_source_lines() {
    let folder = Folder::new(&[("a.c", LEAK)]);
    let text = folder.run("check").stdout;
    for part in ["warning[leak]: ", "--> a.c:8:9", "6 |     char *text = strdup(name);", "`--fix` repairs 1"]
    {
        assert!(text.contains(part), "{part} in {text}");
    }
    assert!(!text.contains('\x1b'));
    assert!(folder.run("check --color always").stdout.contains("\x1b["));
}

#[test]
fn every_line_end_gives_the_same_text() {
    let outputs =
        ["\n", "\r\n", "\r"].map(|end| Folder::new(&[("a.c", &LEAK.replace('\n', end))]).run("check"));
    assert_eq!(outputs[0], outputs[1]);
    assert_eq!(outputs[0], outputs[2]);
}

#[test]
fn source_text_cannot_steer_the_terminal() {
    let source = LEAK.replace("return -1;", "return -1; /* \x1b[2J \u{9b}2J \u{202e} */");
    let text = Folder::new(&[("a.c", &source)]).run("check --color always").stdout;
    assert!(text.contains("return -1;"));
    assert!(!text.contains("\x1b[2J") && !text.contains(['\u{9b}', '\u{202e}']), "{text:?}");
}

#[test]
fn json_counts_columns_in_characters() {
    let report =
        Folder::new(&[("é b/a.c", &LEAK.replace("        return -1;", "/*é😀*/ return -1;"))]).json("check");
    let finding = &report["findings"][0];
    assert_eq!(places(&report), [("é b/a.c", 8)]);
    assert_eq!(
        [&finding["rule"], &finding["function"], &finding["column"]],
        [&json!("leak"), &json!("measure"), &json!(8)]
    );
    assert_eq!(finding["trace"][0]["line"], 6);
    assert_eq!(report["coverage"], json!({"functions": 1, "degraded": []}));
}

#[test]
fn a_broken_function_is_listed_and_costs_only_itself() {
    let report = Folder::new(&[("a.c", &format!("{LEAK}void broken(void) {{ int x = ; }}\n"))]).json("check");
    let degraded = &report["coverage"]["degraded"][0];
    assert_eq!(places(&report), [("a.c", 8)]);
    assert_eq!(
        [&degraded["function"], &degraded["cause"], &degraded["line"]],
        [&json!("broken"), &json!("syntax"), &json!(13)]
    );
}

#[test]
fn sarif_has_a_code_flow_and_escaped_uris() {
    let run = Folder::new(&[("my code/a.c", LEAK)]).run("check --format sarif");
    let log: Value = serde_json::from_str(&run.stdout).unwrap();
    let result = &log["runs"][0]["results"][0];
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"], json!({"uri": "my%20code/a.c", "uriBaseId": "SRCROOT"}));
    assert_eq!(
        log["runs"][0]["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize]["id"],
        "leak"
    );
    let flow = result["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    let line = |step: &Value| step["location"]["physicalLocation"]["region"]["startLine"].as_u64();
    assert_eq!((flow.first().and_then(line), flow.last().and_then(line)), (Some(6), Some(8)));
}

#[test]
fn fix_repairs_several_leaks_at_one_place() {
    let source = LEAK
        .replace("    if (early)", "    char *more = strdup(name);\n    if (early)")
        .replace("    free(text);", "    free(text);\n    free(more);");
    let folder = Folder::new(&[("a.c", &source)]);
    let run = folder.run("check --fix");
    assert_eq!((run.status, run.stderr.as_str()), (0, "Fixed 2 findings in 1 file.\n"));
    let fixed = folder.read("a.c");
    assert_eq!(["free(text);", "free(more);"].map(|call| fixed.matches(call).count()), [2, 2], "{fixed}");
    assert_eq!(folder.run("check --fix").stderr, "Fixed 0 findings in 0 files.\n");
}

#[test]
fn a_baseline_hides_old_findings_wherever_they_move() {
    let folder = Folder::new(&[("a.c", LEAK)]);
    assert_eq!(folder.run("check --write-baseline old.json").status, 0);
    folder.write("a.c", format!("\n\n{LEAK}"));
    assert_eq!(folder.run("check --baseline old.json").status, 0);
    folder.write("b.c", LEAK.replace("measure", "weigh"));
    assert_eq!(places(&folder.json("check --baseline old.json")), [("b.c", 8)]);
}

#[test]
fn a_bad_baseline_is_an_error_and_is_left_alone() {
    for (contents, cause) in [("{\"version\": 1, \"find", "damaged"), ("{\"version\": 99}", "upgrade")] {
        let folder = Folder::new(&[("a.c", LEAK), ("old.json", contents)]);
        for flag in ["--baseline", "--write-baseline"] {
            let run = folder.run(&format!("check {flag} old.json"));
            assert!(
                run.status == 2 && run.stderr.contains("old.json") && run.stderr.contains(cause),
                "{run:?}"
            );
            assert_eq!(folder.read("old.json"), contents);
        }
    }
}

#[test]
fn advice_is_opt_in_and_never_fails_the_run() {
    let source = "#include <stdlib.h>\nint f(void) {\n int *p = malloc(sizeof *p);\n if (!p) return 0;\n *p = 1;\n int n = *p;\n free(p);\n return n;\n}\n";
    let folder = Folder::new(&[("a.c", source)]);
    assert_eq!(places(&folder.json("check")), []);
    assert_eq!(folder.json("check --advice")["findings"][0]["rule"], "stack-candidate");
    assert_eq!(folder.run("check --advice").status, 0);
    folder.run("check --advice --unsafe-fixes");
    assert!(
        folder.read("a.c").contains(" int p_storage[1];\n int *p = p_storage;")
            && !folder.read("a.c").contains("free")
    );
}
