//! What the editor shows for one file.

use serde_json::{Value, json};

use super::editor::{Editor, capable, position, range};
use crate::support::{Folder, LATE_FREE, LEAK};

const RECLAIMABLE: &str = "11:33 reclaimable: text";

const PAIR: &str = "\
#include <stdio.h>
#include <stdlib.h>
struct pair { char *used, *spare; };
static void show(struct pair *pair) { puts(pair->used); }
int main(void)
{
    struct pair *pair = malloc(sizeof *pair), *same = pair;
    pair->used = calloc(1, 8);
    pair->spare = calloc(1, 8);
    puts(same->spare);
    show(pair);
    return 0;
}
";

const OWNED: &str = "\
#include <stdio.h>
#include <stdlib.h>
static char *load(void) { return calloc(1, 8); }
void show(void)
{
    char *text = load();
    puts(text);
    puts(\"done\");
    free(text);
}
";

fn open(source: &str) -> (Folder, Editor, String) {
    let folder = Folder::new(&[("a.c", source)]);
    let mut editor = Editor::start(&folder);
    let uri = editor.open_file(&folder, "a.c");
    (folder, editor, uri)
}

fn titled<'a>(actions: &'a [Value], word: &str) -> &'a Value {
    let found = actions.iter().find(|action| action["title"].as_str().unwrap().contains(word));
    found.unwrap_or_else(|| panic!("no {word} in {actions:?}"))
}

#[test]
fn a_hint_says_why_and_links_to_the_last_use() {
    let (_folder, mut editor, uri) = open(LATE_FREE);
    assert_eq!(editor.labels(&uri), [RECLAIMABLE]);
    let hint = editor.hints(&uri).remove(0);
    let tooltip = hint["tooltip"]["value"].as_str().unwrap();
    assert!(tooltip.contains("`text`") && tooltip.contains(&format!("[line 12]({uri}#L12)")), "{tooltip}");
    assert_eq!(hint["label"][1]["location"]["range"]["start"]["line"], 11);
    let above = json!({"textDocument": {"uri": uri}, "range": range((0, 0), (11, 0))});
    assert_eq!(editor.request("textDocument/inlayHint", above), json!([]));
}

#[test]
fn dead_and_reclaimable_share_a_label() {
    let (_folder, mut editor, uri) = open(PAIR);
    let labels = editor.labels(&uri);
    let spare: Vec<_> = labels.iter().filter(|label| label.ends_with("->spare")).collect();
    assert!(spare.len() == 1 && spare[0].starts_with("9:22 dead, reclaimable: "), "{labels:?}");
}

#[test]
fn settings_choose_the_hints() {
    let (_folder, mut editor, uri) = open(LATE_FREE);
    let mut labels_with = |hints: Value| {
        editor.log.clear();
        editor
            .notify("workspace/didChangeConfiguration", json!({"settings": {"heaplive": {"hints": hints}}}));
        editor.wait_for(|message| message["method"] == "workspace/inlayHint/refresh");
        editor.labels(&uri)
    };
    assert_eq!(labels_with(json!({"reclaimable": false})), [""; 0]);
    assert_eq!(labels_with(json!({"dead": false})), [RECLAIMABLE]);
    assert_eq!(labels_with(json!({"enabled": false, "all": true})), [""; 0]);
}

#[test]
fn dead_variables_are_shown_only_on_request() {
    let (_folder, mut editor, uri) = open(PAIR);
    let is_shown =
        |labels: Vec<String>| labels.iter().any(|it| it.starts_with("9:22") && it.contains("dead: same"));
    assert!(!is_shown(editor.labels(&uri)));
    editor.notify("workspace/didChangeConfiguration", json!({"settings": {"hints": {"all": true}}}));
    assert!(is_shown(editor.labels(&uri)), "{:?}", editor.labels(&uri));
}

#[test]
fn settings_are_fetched_from_an_editor_that_does_not_send_them() {
    let folder = Folder::new(&[("a.c", &format!("#ifdef WANTED\n{LEAK}#endif\n"))]);
    let mut initialize = capable(&folder);
    initialize["capabilities"]["workspace"]["configuration"] = true.into();
    let mut editor = Editor::start_with(&folder, initialize);
    let uri = editor.open_file(&folder, "a.c");
    assert_eq!(editor.diagnostics(&uri).len(), 0);
    editor.configuration = json!({"define": ["WANTED"]});
    editor.notify("workspace/didChangeConfiguration", json!({"settings": null}));
    assert_eq!(editor.wait_for_diagnostics(&uri, 1)[0]["code"], "leak");
}

#[test]
fn bad_settings_are_reported_and_ignored() {
    let (_folder, mut editor, uri) = open(LATE_FREE);
    editor.notify(
        "workspace/didChangeConfiguration",
        json!({"settings": {"heaplive": {"hints": {"all": "yes"}}}}),
    );
    let message = editor.wait_for(|message| message["method"] == "window/showMessage");
    assert!(message["params"]["message"].as_str().unwrap().contains("expected a boolean"), "{message}");
    assert_eq!(editor.labels(&uri), [RECLAIMABLE]);
}

#[test]
fn hover_on_a_pointer_lists_what_is_read_and_dead() {
    let (_folder, mut editor, uri) = open(PAIR);
    let hover = editor.at("textDocument/hover", &uri, 10, 10);
    let text = hover["contents"]["value"].as_str().unwrap();
    for part in ["`pair` is owned here: new from `malloc`", "- `pair->used` ([line 4]", "Dead: `pair->spare`"]
    {
        assert!(text.contains(part), "{part} in {text}");
    }
    assert_eq!(hover["range"], range((10, 9), (10, 13)));
}

#[test]
fn hover_on_a_function_says_what_it_reads_and_frees() {
    let (_folder, mut editor, uri) =
        open(&PAIR.replace("puts(pair->used);", "puts(pair->used); free(pair);"));
    let hover = editor.at("textDocument/hover", &uri, 10, 5);
    let text = hover["contents"]["value"].as_str().unwrap();
    assert!(text.contains("- `pair->used`") && text.to_lowercase().contains("frees `pair`"), "{text}");
}

#[test]
fn highlights_are_the_origin_the_uses_and_the_ends() {
    let (_folder, mut editor, uri) = open(OWNED);
    let highlights = editor.at("textDocument/documentHighlight", &uri, 6, 10);
    let place = |one: &Value| format!("{}/{}", one["range"]["start"]["line"], one["kind"]);
    assert_eq!(highlights.as_array().unwrap().iter().map(place).collect::<Vec<_>>(), ["5/3", "8/3", "6/2"]);
}

#[test]
fn a_lifetime_has_stretches_and_ends() {
    let (_folder, mut editor, uri) = open(OWNED);
    let lifetime = editor.at("heaplive/lifetime", &uri, 6, 10);
    let stretches = json!([
        {"state": "live", "firstLine": 5, "lastLine": 6}, {"state": "waiting", "firstLine": 7, "lastLine": 7}
    ]);
    assert_eq!([&lifetime["stretches"], &lifetime["ends"][0]["how"]], [&stretches, &json!("freed")]);
    assert_eq!(editor.at("heaplive/lifetime", &uri, 7, 5), Value::Null);
}

#[test]
fn marks_stay_while_their_callee_is_typed() {
    let (_folder, mut editor, uri) = open(OWNED);
    let is_marked = |editor: &mut Editor| editor.labels(&uri).iter().any(|label| label == "5:17 new");
    assert!(is_marked(&mut editor), "{:?}", editor.labels(&uri));
    editor.edit(&uri, range((2, 25), (2, 25)), " if (");
    assert!(is_marked(&mut editor), "{:?}", editor.labels(&uri));
}

#[test]
fn marks_hovers_and_highlights_can_be_switched_off() {
    let folder = Folder::new(&[("a.c", OWNED)]);
    let mut initialize = capable(&folder);
    initialize["initializationOptions"] = json!({"hover": false, "hints": {"ownership": false}});
    let mut editor = Editor::start_with(&folder, initialize);
    let uri = editor.open_file(&folder, "a.c");
    // Settings add to the options, and do not replace them.
    editor.notify("workspace/didChangeConfiguration", json!({"settings": {"highlights": false}}));
    assert!(editor.labels(&uri).iter().all(|label| !label.ends_with("new")));
    for method in ["textDocument/hover", "textDocument/documentHighlight"] {
        assert_eq!(editor.at(method, &uri, 6, 10), Value::Null, "{method}");
    }
}

#[test]
fn an_edit_of_a_comment_withdraws_no_hint() {
    let (_folder, mut editor, uri) = open(PAIR);
    editor.settle();
    let before = editor.labels(&uri);
    editor.edit(&uri, range((11, 13), (11, 13)), " /* done */");
    assert!(!before.is_empty() && editor.labels(&uri) == before, "{before:?}");
}

#[test]
fn the_picture_tells_live_links_from_dead_ones() {
    let (_folder, mut editor, uri) = open(PAIR);
    let picture = editor.at("heaplive/liveHeap", &uri, 10, 0);
    let link = |field: &str| {
        picture["links"].as_array().unwrap().iter().find(|link| link["field"] == field).unwrap()
    };
    assert_eq!([&link("used")["live"], &link("spare")["live"]], [true, false], "{picture}");
    assert_eq!(link("used")["nextUse"]["uri"], uri);
}

#[test]
fn a_leak_has_a_code_a_trace_and_a_fix() {
    let (_folder, mut editor, uri) = open(LEAK);
    let leak = editor.diagnostics(&uri).remove(0);
    assert_eq!(
        [&leak["code"], &leak["severity"], &leak["range"]["start"]],
        [&json!("leak"), &json!(2), &position(7, 8)]
    );
    assert_eq!(leak["relatedInformation"][0]["location"]["range"]["start"]["line"], 5);
    let actions = editor.actions(&uri, 7);
    assert_eq!(titled(&actions, "free")["diagnostics"], json!([leak]));
    editor.apply(titled(&actions, "free"));
    assert_eq!(editor.diagnostics(&uri).len(), 0);
}

#[test]
fn a_finding_can_be_suppressed() {
    let (_folder, mut editor, uri) = open(LEAK);
    let actions = editor.actions(&uri, 7);
    editor.apply(titled(&actions, "Suppress"));
    assert_eq!(editor.diagnostics(&uri).len(), 0);
}

#[test]
fn acting_on_a_hint_removes_it() {
    let (_folder, mut editor, uri) = open(LATE_FREE);
    let actions = editor.actions(&uri, 11);
    editor.apply(titled(&actions, "`text`"));
    assert_eq!(editor.labels(&uri), [""; 0]);
    assert!(editor.diagnostics(&uri).iter().all(|diagnostic| diagnostic["severity"] == 4));
}

#[test]
fn a_fix_that_needs_review_says_so_and_is_not_preferred() {
    let source = LEAK.replace("    free(text);", "#ifndef KEEP\n    free(text);\n#endif");
    let (_folder, mut editor, uri) = open(&source);
    let actions = editor.actions(&uri, 7);
    assert_eq!(titled(&actions, "(needs review: another configuration")["isPreferred"], false);
}

#[test]
fn actions_of_other_kinds_are_not_offered() {
    let (_folder, mut editor, uri) = open(LEAK);
    let context = json!({"diagnostics": [], "only": ["source.organizeImports"]});
    let params = json!({"textDocument": {"uri": uri}, "range": range((7, 0), (8, 0)), "context": context});
    assert_eq!(editor.request("textDocument/codeAction", params), json!([]));
}
