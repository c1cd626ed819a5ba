//! Whatever was typed before, the answers are those of the text as it is now.

use fastrand::Rng;
use serde_json::{Value, json};

use super::editor::{Editor, capable, range, uri};
use crate::support::Folder;

const HEADER: &str = "\
void *malloc(unsigned long);
void free(void *);
int puts(const char *);
#define RELEASE(block) free(block)
struct box { char *label, *data; };
struct box *box_new(void);
void box_show(struct box *box);
";

const LIBRARY: &str = "\
#include \"box.h\"
static char *fill(void)
{
    char *text = malloc(8);
    *text = 0;
    return text;
}
struct box *box_new(void)
{
    struct box *box = malloc(sizeof *box);
    box->label = fill();
    box->data = fill();
    return box;
}
void box_show(struct box *box)
{
    puts(box->label);
}
";

const PROGRAM: &str = "\
#include \"box.h\"
static int run(int early)
{
    struct box *box = box_new();
    puts(box->data);
    if (early)
        return 1;
    box_show(box);
    RELEASE(box->data);
    RELEASE(box->label);
    RELEASE(box);
    return 0;
}
int main(int count, char **words)
{
    return run(count);
}
";

const FILES: [(&str, &str); 3] = [("box.h", HEADER), ("box.c", LIBRARY), ("main.c", PROGRAM)];

const INSERTIONS: [&str; 14] = [
    "    puts(box->data);\n",
    "    free(box->label);\n",
    "    box->data = malloc(1);\n",
    "    { char *lost = malloc(1); }\n",
    "    // heaplive: ignore leak é😀\r\n",
    "#undef RELEASE\n#define RELEASE(block) (void)0\n",
    "#define label data\n",
    "static void extra(void) { malloc(2); }\n",
    "typedef int box;\n",
    "#if 0\n",
    "/*",
    "{",
    "}\n",
    "\"",
];

/// An editor with every file open, and every hint on.
fn open_all(folder: &Folder, texts: &[String]) -> Editor {
    let mut initialize = capable(folder);
    initialize["initializationOptions"] = json!({"hints": {"all": true}});
    let mut editor = Editor::start_with(folder, initialize);
    FILES.iter().zip(texts).for_each(|((name, _), text)| editor.open(&uri(folder, name), text));
    editor.settle();
    editor
}

fn answers(editor: &mut Editor, folder: &Folder) -> [(Vec<Value>, Vec<Value>); 3] {
    FILES.map(|(name, _)| (editor.diagnostics(&uri(folder, name)), editor.hints(&uri(folder, name))))
}

/// Replaces some bytes of a file, in `text` and in the editor.
fn replace(editor: &mut Editor, uri: &str, text: &mut String, bytes: std::ops::Range<usize>, new: &str) {
    let position = |offset: usize| {
        let before = &text[..offset];
        (before.matches('\n').count(), before.rsplit('\n').next().unwrap().encode_utf16().count())
    };
    editor.edit(uri, range(position(bytes.start), position(bytes.end)), new);
    text.replace_range(bytes, new);
}

fn random_edit(
    random: &mut Rng,
    text: &str,
    original: &'static str,
) -> (std::ops::Range<usize>, &'static str) {
    let starts: Vec<usize> = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let line = random.usize(..starts.len());
    let (start, end) = (starts[line], starts.get(line + 1).copied().unwrap_or(text.len()));
    let visible = text[start..end].trim_end().len();
    let inside = text.floor_char_boundary(start + random.usize(..=visible));
    match random.u8(..10) {
        0 | 1 => (0..text.len(), original),
        2 | 3 => (start..end, ""),
        4 => (inside..start + visible, ""),
        _ => (start..start, INSERTIONS[random.usize(..INSERTIONS.len())]),
    }
}

#[test]
fn after_any_edits_the_answers_are_those_of_a_fresh_server() {
    let folder = Folder::new(&FILES);
    let mut compared = 0;
    for seed in 0..5 {
        let mut random = Rng::with_seed(seed);
        let mut texts = FILES.map(|(_, text)| text.to_owned());
        let mut editor = open_all(&folder, &texts);
        for _ in 0..8 {
            for _ in 0..random.usize(1..4) {
                let file = [0, 1, 1, 2, 2, 2][random.usize(..6)];
                let (name, original) = FILES[file];
                let (bytes, new) = random_edit(&mut random, &texts[file], original);
                replace(&mut editor, &uri(&folder, name), &mut texts[file], bytes, new);
                // Waiting for an answer makes the server analyse this state too; otherwise it may skip it.
                if random.bool() {
                    editor.hints(&uri(&folder, name));
                }
            }
            editor.settle();
            let fresh = answers(&mut open_all(&folder, &texts), &folder);
            assert_eq!(answers(&mut editor, &folder), fresh, "seed {seed}: {texts:#?}");
            compared +=
                fresh.iter().map(|(diagnostics, hints)| diagnostics.len() + hints.len()).sum::<usize>();
            // Damage that is left to pile up soon leaves nothing to compare.
            for ((name, original), text) in FILES.iter().zip(&mut texts).filter(|_| random.u8(..3) > 0) {
                replace(&mut editor, &uri(&folder, name), text, 0..text.len(), original);
            }
        }
    }
    assert!(compared > 100, "the programs were too broken to say much: {compared}");
}

#[test]
fn a_hint_is_withdrawn_at_once_when_another_file_falsifies_it() {
    let folder = Folder::new(&FILES);
    let mut editor = Editor::start(&folder);
    let [library, program] = ["box.c", "main.c"].map(|name| editor.open_file(&folder, name));
    let rests_on_box_show = "4:20 reclaimable: box->data".to_owned();
    assert!(editor.labels(&program).contains(&rests_on_box_show), "{:?}", editor.labels(&program));
    editor.log.clear();
    editor.edit(&library, range((16, 0), (16, 0)), "    puts(box->data);\n");
    assert!(!editor.labels(&program).contains(&rests_on_box_show));
    editor.wait_for(|message| message["method"] == "workspace/inlayHint/refresh");
    editor.settle();
    assert!(!editor.labels(&program).contains(&rests_on_box_show));
}

#[test]
fn a_burst_of_keystrokes_is_applied_in_order() {
    let folder = Folder::new(&FILES);
    let mut editor = Editor::start(&folder);
    let program = uri(&folder, "main.c");
    let mut text = String::new();
    editor.open(&program, "");
    for key in PROGRAM.split_inclusive(|_| true) {
        let end = text.len();
        replace(&mut editor, &program, &mut text, end..end, key);
    }
    editor.settle();
    let mut fresh = Editor::start(&folder);
    fresh.open_file(&folder, "main.c");
    assert!(!fresh.diagnostics(&program).is_empty());
    assert_eq!(editor.diagnostics(&program), fresh.diagnostics(&program));
    assert_eq!(editor.hints(&program), fresh.hints(&program));
}

#[test]
fn the_server_and_the_terminal_share_one_cache() {
    let folder = Folder::new(&[("main.c", crate::support::LATE_FREE), ("leak.c", crate::support::LEAK)]);
    let packs = || std::fs::read_dir(folder.cache().join("packs")).unwrap().count();
    let expected = folder.run("check --no-cache");
    let mut editor = Editor::start(&folder);
    let uri = editor.open_file(&folder, "main.c");
    let labels = editor.labels(&uri);
    assert!(packs() > 0 && !labels.is_empty());
    assert_eq!(folder.run("check"), expected);

    let (stored, mut reopened) = (packs(), Editor::start(&folder));
    reopened.open_file(&folder, "main.c");
    assert_eq!((reopened.labels(&uri), packs()), (labels, stored));
}
