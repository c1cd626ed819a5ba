//! Findings in files that are not open.

use serde_json::json;

use super::editor::{Editor, capable, range, uri};
use crate::support::{Folder, LEAK};

const MAKER: &str = "#include <string.h>\nchar *title(void) { return \"a\"; }\n";
const USER: &str = "#include <stdio.h>\nchar *title(void);\nvoid show(void) { puts(title()); }\n";

#[test]
fn an_edit_makes_and_mends_a_finding_in_a_closed_file() {
    let folder = Folder::new(&[("maker.c", MAKER), ("user.c", USER)]);
    let mut editor = Editor::start(&folder);
    let (maker, user) = (editor.open_file(&folder, "maker.c"), uri(&folder, "user.c"));
    editor.edit(&maker, range((1, 27), (1, 30)), "strdup(\"a\")");
    assert_eq!(editor.wait_for_diagnostics(&user, 1)[0]["code"], "leak");
    editor.notify("textDocument/didClose", json!({"textDocument": {"uri": maker}}));
    editor.wait_for_diagnostics(&user, 0);
}

#[test]
fn a_setting_limits_findings_to_open_files() {
    let folder = Folder::new(&[("maker.c", MAKER), ("tests/a.c", LEAK)]);
    let mut editor = Editor::start(&folder);
    editor.open_file(&folder, "maker.c");
    let closed = uri(&folder, "tests/a.c");
    assert_eq!(editor.diagnostics(&closed)[0]["severity"], 3);
    editor.notify("workspace/didChangeConfiguration", json!({"settings": {"openFilesOnly": true}}));
    editor.wait_for_diagnostics(&closed, 0);
}

#[test]
fn the_configured_baseline_hides_its_findings() {
    let folder = Folder::new(&[("old.c", LEAK), ("heaplive.toml", "baseline = \"accepted.json\"\n")]);
    assert_eq!(folder.run("check --write-baseline accepted.json").status, 0);
    folder.write("new.c", LEAK.replace("measure", "other"));
    let mut editor = Editor::start(&folder);
    let old = editor.open_file(&folder, "old.c");
    assert_eq!([editor.diagnostics(&old).len(), editor.diagnostics(&uri(&folder, "new.c")).len()], [0, 1]);
}

#[test]
fn a_fault_in_the_configuration_is_a_diagnostic_there() {
    let folder = Folder::new(&[("a.c", MAKER), ("heaplive.toml", "version = 1\nincludes = []\n")]);
    let mut editor = Editor::start(&folder);
    editor.open_file(&folder, "a.c");
    let fault = editor.diagnostics(&uri(&folder, "heaplive.toml")).remove(0);
    assert_eq!([&fault["severity"], &fault["range"]["start"]["line"]], [1, 1]);
}

#[test]
fn nothing_is_found_before_the_callees_are_read() {
    let user = "#include <stdlib.h>\nchar *get(int);\nvoid a(void) { free(get(1)); }\nvoid b(void) { char *p = get(0); *p = 0; }\n";
    let getter =
        "#include <stdlib.h>\nchar *get(int fresh) { static char own; return fresh ? malloc(1) : &own; }\n";
    let folder = Folder::new(&[
        ("user.c", &user.replace("free(get(1));", "char *p = get(1); free(p);")),
        ("getter.c", getter),
    ]);
    let mut editor = Editor::start(&folder);
    editor.open_file(&folder, "user.c");
    let published = editor.sent("textDocument/publishDiagnostics");
    assert!(published.iter().all(|it| it["diagnostics"] == json!([])), "{published:?}");
}

#[test]
fn fix_all_applies_the_safe_fixes_and_a_code_links_to_its_page() {
    let folder = Folder::new(&[("a.c", &(LEAK.to_owned() + &LEAK.replace("measure", "other")))]);
    let mut initialize = capable(&folder);
    initialize["capabilities"]["textDocument"]["publishDiagnostics"]["codeDescriptionSupport"] = true.into();
    let mut editor = Editor::start_with(&folder, initialize);
    let uri = editor.open_file(&folder, "a.c");
    let link = editor.diagnostics(&uri)[1]["codeDescription"]["href"].as_str().unwrap().to_owned();
    assert!(std::fs::read_to_string(link.strip_prefix("file://").unwrap()).unwrap().starts_with("# leak"));
    let context = json!({"diagnostics": [], "only": ["source.fixAll"]});
    let params = json!({"textDocument": {"uri": uri}, "range": range((0, 0), (0, 0)), "context": context});
    let actions = editor.request("textDocument/codeAction", params);
    editor.apply(&actions[0]);
    assert_eq!(editor.diagnostics(&uri).len(), 0);
}

#[test]
fn advice_moves_with_the_text_and_goes_when_an_edit_may_end_it() {
    let source = "#include <stdlib.h>\nstruct tally { int seen; };\nvoid note(struct tally *t) { t->seen++; }\n\
        void spare(void) { char *p = malloc(8); free(p); }\n";
    let others: String = (0..101).map(|n| format!("void f{n}(void) {{}}\n")).collect();
    let folder = Folder::new(&[("a.c", source), ("b.c", &others)]);
    let mut editor = Editor::start(&folder);
    let file = editor.open_file(&folder, "a.c");
    let mut after = |from, to, text| {
        editor.edit(&file, range(from, to), text);
        editor.settle();
        let found = editor.diagnostics(&file);
        found.iter().map(|it| format!("{} {}", it["range"]["start"]["line"], it["code"])).collect::<Vec<_>>()
    };
    assert_eq!(after((1, 0), (1, 0), "int n;\n"), ["2 \"unread-member\"", "4 \"stack-candidate\""]);
    assert_eq!(after((4, 36), (4, 37), "n"), ["2 \"unread-member\""]);
    assert_eq!(after((3, 28), (3, 28), " n = t->seen;"), [""; 0]);
}

#[test]
fn a_local_variable_is_offered_as_another_fix_of_a_leak() {
    let source = "#include <stdlib.h>\nint f(int n) {\n    char *p = calloc(8, 1);\n    if (n)\n        return 0;\n\
        free(p);\n    return 1;\n}\n";
    let folder = Folder::new(&[("a.c", source)]);
    let mut editor = Editor::start(&folder);
    let file = editor.open_file(&folder, "a.c");
    assert_eq!(editor.diagnostics(&file).len(), 1);
    let actions = editor.actions(&file, 4);
    editor.apply(actions.iter().find(|it| it["title"].as_str().unwrap().contains("on the stack")).unwrap());
    editor.wait_for_diagnostics(&file, 0);
}
