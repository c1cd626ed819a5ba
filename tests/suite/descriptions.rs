//! `heaplive ownership`, `hints --ownership`, and `explain` of a place.

use serde_json::json;

use crate::support::Folder;

const SET: &str = "\
#include <stdlib.h>
struct set { char *key; int size; };
char *text_load(void) { return malloc(8); }
int set_add(struct set *set, char *key)
{
    if (set->size)
        return -1;
    set->key = key;
    return 0;
}
void fill(struct set *set)
{
    char *text = text_load();
    if (set_add(set, text))
        free(text);
}
";

#[test]
fn ownership_gives_each_effect_with_its_condition() {
    let functions = &Folder::new(&[("a.c", SET)]).json("ownership")["functions"];
    assert_eq!(functions[0]["result"], json!({"effect": "new", "when": null, "releaser": "free"}));
    assert_eq!(
        functions[1]["parameters"][1],
        json!({"name": "key", "effect": "keeps", "when": "it returns 0"})
    );
}

#[test]
fn marks_have_a_key_of_their_own() {
    let folder = Folder::new(&[("a.c", SET)]);
    let (plain, marked) = (folder.json("hints"), folder.json("hints --ownership"));
    let kinds: Vec<_> = marked["marks"].as_array().unwrap().iter().map(|mark| &mark["kind"]).collect();
    assert_eq!(kinds, ["new", "keeps", "new", "keeps"]);
    assert_eq!(plain["hints"], marked["hints"]);
}

#[test]
fn explain_gives_the_ends_of_a_block() {
    let answer = Folder::new(&[("a.c", SET)]).json("explain a.c:13:11");
    assert_eq!([&answer["subject"], &answer["ownership"]], ["text", "owned"]);
    assert_eq!(
        answer["ends"],
        json!([{"how": "kept", "line": 14, "conditional": true}, {"how": "freed", "line": 15}])
    );
}

#[test]
fn explain_says_why_a_place_has_no_pointer() {
    let folder = Folder::new(&[("a.c", SET)]);
    for (place, cause) in [
        ("a.c:2:20", "outside any function"),
        ("a.c:6:15", "not a pointer"),
        ("a.c:7:9", "no variable"),
        ("a.c:0", "expected"),
    ] {
        let run = folder.run(&format!("explain {place}"));
        assert!(run.status == 2 && run.stderr.contains(place) && run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn the_models_that_a_library_gives_find_defects_in_its_users() {
    let header = "struct note *note_new(int), *note_last(void); int note_size(struct note *); void note_end(struct note *);";
    let library = format!(
        "#include <stdlib.h>
        struct note {{ int size; }}; {header}
        struct note *note_new(int size) {{ return calloc(1, size); }}
        int note_size(struct note *note) {{ return note->size; }}
        void note_end(struct note *note) {{ free(note); }}"
    );
    let models = Folder::new(&[("note.c", &library)]).run("ownership --format models").stdout;
    assert!(models.contains("version 1\n") && models.contains("note_size (lend)\n"), "{models}");

    let user = format!("struct note; {header}\nint size(void) {{ return note_size(note_new(8)); }}");
    let files = [("a.c", &user[..]), ("heaplive.toml", "models = ['note.models']"), ("note.models", &models)];
    let folder = Folder::new(&files);
    assert_eq!(folder.json("check")["findings"][0]["rule"], "leak");

    folder.write("note.models", "version 1\n\nnote_size (lent)");
    let run = folder.run("check");
    assert!(run.status == 2 && run.stderr.contains("note.models:3: `lent` says nothing"), "{}", run.stderr);
}
