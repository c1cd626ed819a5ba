//! Snapshots of what users read, for one program that draws most kinds of answer.

use serde_json::Value;

use crate::server::Editor;
use crate::support::Folder;

const PROGRAM: &str = "\
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct note { char *title, *body, *draft; };

static struct note *note_new(const char *title)
{
    struct note *note = malloc(sizeof *note);
    if (!note)
        abort();
    note->title = strdup(title);
    note->body = strdup(\"body\");
    note->draft = note->body;
    return note;
}

static void note_free(struct note *note)
{
    free(note->title);
    free(note->body);
    free(note);
}

static int shout(const char *text, int quiet)
{
    char *copy = strdup(text);
    if (quiet)
        return 0;
    puts(copy);
    free(copy);
    return copy[0];
}

int main(int argc, char **argv)
{
    struct note *note = note_new(argv[0]);
    puts(note->title);
    shout(note->body, argc > 1);
    printf(\"%d\\n\", argc);
    note_free(note);
    return 0;
}
";

/// Without what differs between machines and releases.
fn portable(folder: &Folder, text: &str) -> String {
    let root = folder.path("").canonicalize().unwrap().display().to_string();
    text.replace(&root, "/project").replace(&format!("\"{}\"", env!("CARGO_PKG_VERSION")), "\"VERSION\"")
}

#[test]
fn commands() {
    let folder = Folder::new(&[("note.c", PROGRAM)]);
    for (name, command) in [
        ("check", "check --advice"),
        ("check_json", "check --advice --format json"),
        ("check_sarif", "check --advice --format sarif"),
        ("hints", "hints"),
        ("hints_json", "hints --format json"),
        ("marks", "hints --ownership"),
        ("ownership", "ownership"),
        ("explain", "explain note.c:37:18"),
        ("live", "live note.c:38"),
        ("stats", "stats"),
    ] {
        let run = folder.run(command);
        assert!(run.status < 2, "{run:?}");
        let json = serde_json::from_str::<Value>(&run.stdout);
        let output = json.map_or(run.stdout, |json| format!("{json:#}"));
        insta::assert_snapshot!(name, portable(&folder, &output), command);
    }
}

#[test]
fn hovers() {
    let folder = Folder::new(&[("note.c", PROGRAM)]);
    let mut editor = Editor::start(&folder);
    let uri = editor.open_file(&folder, "note.c");
    for (name, line, column) in
        [("pointer_hover", 37, 10), ("constructor_hover", 36, 26), ("destructor_hover", 40, 5)]
    {
        let hover = editor.at("textDocument/hover", &uri, line, column);
        let text = hover["contents"]["value"].as_str().unwrap().replace(&uri, "note.c");
        insta::assert_snapshot!(name, text, PROGRAM.lines().nth(line).unwrap().trim());
    }
}
