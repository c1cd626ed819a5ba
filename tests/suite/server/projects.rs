//! Several files, several folders, and changes on disk.

use serde_json::json;

use super::editor::{Editor, capable, range, uri};
use crate::support::{Folder, LATE_FREE, LEAK};

const CALLER: &str =
    "char *make(void);\nint first(void)\n{\n    char *text = make();\n    return text ? *text : 0;\n}\n";
const FRESH: &str = "#include <stdlib.h>\nchar *make(void) { return calloc(1, 8); }\n";
const SHARED: &str = "char *make(void) { static char text[8]; return text; }\n";

const CREATED: u8 = 1;
const CHANGED: u8 = 2;
const DELETED: u8 = 3;

fn report(editor: &mut Editor, uri: &str, kind: u8) {
    editor.notify("workspace/didChangeWatchedFiles", json!({"changes": [{"uri": uri, "type": kind}]}));
}

#[test]
fn a_buffer_wins_over_the_disk_until_it_is_closed() {
    let folder = Folder::new(&[("caller.c", CALLER), ("make.c", FRESH)]);
    let mut editor = Editor::start(&folder);
    let (caller, make) = (editor.open_file(&folder, "caller.c"), uri(&folder, "make.c"));
    assert_eq!(editor.diagnostics(&caller)[0]["relatedInformation"][0]["location"]["uri"], make);
    editor.open(&make, SHARED);
    editor.settle();
    assert_eq!(editor.diagnostics(&caller).len(), 0);
    editor.notify("textDocument/didClose", json!({"textDocument": {"uri": make}}));
    assert_eq!(editor.wait_for_diagnostics(&caller, 1)[0]["code"], "leak");
}

#[test]
fn files_that_come_change_and_go_are_noticed() {
    let folder = Folder::new(&[("caller.c", CALLER)]);
    let mut editor = Editor::start(&folder);
    let (caller, make) = (editor.open_file(&folder, "caller.c"), uri(&folder, "make.c"));
    for (text, event, leaks) in
        [(Some(FRESH), CREATED, 1), (Some(SHARED), CHANGED, 0), (Some(FRESH), CHANGED, 1), (None, DELETED, 0)]
    {
        assert_ne!(editor.diagnostics(&caller).len(), leaks);
        match text {
            Some(text) => folder.write("make.c", text),
            None => std::fs::remove_file(folder.path("make.c")).unwrap(),
        }
        report(&mut editor, &make, event);
        editor.wait_for_diagnostics(&caller, leaks);
    }
}

#[test]
fn diagnostics_go_when_their_file_is_closed_or_deleted() {
    let folder = Folder::new(&[("a.c", LEAK), ("b.c", &LEAK.replace("measure", "weigh"))]);
    let mut editor = Editor::start(&folder);
    let [closed, deleted] = ["a.c", "b.c"].map(|name| editor.open_file(&folder, name));
    assert_eq!([&closed, &deleted].map(|uri| editor.diagnostics(uri).len()), [1, 1]);
    editor.notify("textDocument/didClose", json!({"textDocument": {"uri": closed}}));
    editor.wait_for_diagnostics(&closed, 0);
    std::fs::remove_file(folder.path("b.c")).unwrap();
    report(&mut editor, &deleted, DELETED);
    editor.wait_for_diagnostics(&deleted, 0);
}

#[test]
fn watchers_are_registered_with_an_editor_that_has_them() {
    let folder = Folder::new(&[]);
    let capabilities = json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}});
    let mut editor = Editor::start_with(&folder, json!({"capabilities": capabilities}));
    let request = editor.wait_for(|message| message["method"] == "client/registerCapability");
    assert!(
        request["params"]["registrations"][0]["registerOptions"]
            .to_string()
            .contains("compile_commands.json")
    );
}

#[test]
fn each_workspace_folder_is_its_own_program() {
    let folder = Folder::new(&[
        ("a/caller.c", CALLER),
        ("a/make.c", FRESH),
        ("b/caller.c", CALLER),
        ("b/make.c", SHARED),
    ]);
    let [a, b] = ["a", "b"].map(|name| json!({"name": name, "uri": uri(&folder, name)}));
    let mut initialize = capable(&folder);
    initialize["rootUri"] = json!(null);
    initialize["workspaceFolders"] = json!([a, b]);
    let mut editor = Editor::start_with(&folder, initialize);
    let [leaking, clean] = ["a/caller.c", "b/caller.c"].map(|name| editor.open_file(&folder, name));
    assert_eq!([&leaking, &clean].map(|uri| editor.diagnostics(uri).len()), [1, 0]);
    for (added, removed, leaks) in [(json!([]), json!([a]), 0), (json!([a]), json!([]), 1)] {
        editor.notify(
            "workspace/didChangeWorkspaceFolders",
            json!({"event": {"added": added, "removed": removed}}),
        );
        editor.wait_for_diagnostics(&leaking, leaks);
    }
}

#[test]
fn an_unsaved_header_reaches_another_project_that_includes_it() {
    let source = format!("#include \"../b/switch.h\"\n#if WANTED\n{LEAK}#endif\n");
    let folder = Folder::new(&[
        ("a/heaplive.toml", ""),
        ("a/a.c", &source),
        ("b/heaplive.toml", ""),
        ("b/switch.h", "#define WANTED 0\n"),
    ]);
    let mut editor = Editor::start(&folder);
    let header = uri(&folder, "b/switch.h");
    editor.open(&header, "#define WANTED 1\n");
    let user = editor.open_file(&folder, "a/a.c");
    assert_eq!(editor.diagnostics(&user).len(), 1);
    editor.edit(&header, range((0, 15), (0, 16)), "0");
    editor.wait_for_diagnostics(&user, 0);
}

#[test]
fn a_document_needs_no_file() {
    let folder = Folder::new(&[]);
    let mut editor = Editor::start(&folder);
    for uri in ["untitled:Untitled-1", "file://"] {
        editor.open(uri, LEAK);
        editor.settle();
        assert_eq!(editor.diagnostics(uri)[0]["relatedInformation"][0]["location"]["uri"], uri);
    }
}

#[test]
fn a_uri_may_be_escaped_in_any_way_and_is_answered_in_its_own() {
    let folder = Folder::new(&[("é (1)/a+b.c", LATE_FREE)]);
    let mut editor = Editor::start(&folder);
    let strict = uri(&folder, "é (1)/a+b.c");
    let loose =
        strict.replace("%28", "(").replace("%29", ")").replace("%2B", "+").replace("%C3%A9", "%c3%a9");
    editor.open(&loose, LATE_FREE);
    editor.settle();
    assert_eq!(editor.hints(&strict)[0]["label"][1]["location"]["uri"], loose);
}

#[test]
fn missing_headers_draw_one_message() {
    let folder = Folder::new(&[
        ("a.c", &format!("#include \"one.h\"\n#include \"two.h\"\n{LEAK}")),
        ("b.c", "#include \"three.h\"\n"),
    ]);
    let mut editor = Editor::start(&folder);
    let uri = editor.open_file(&folder, "a.c");
    editor.edit(&uri, range((0, 0), (0, 0)), "#include \"four.h\"\n");
    editor.open_file(&folder, "b.c");
    let shown = editor.sent("window/showMessage");
    assert!(shown.len() == 1 && shown[0]["message"].as_str().unwrap().contains("one.h"), "{shown:?}");
    assert_eq!(editor.diagnostics(&uri).len(), 1);
}
