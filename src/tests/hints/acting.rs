//! Random programs are rewritten to act on each hint, and on each code action, and then run. Whenever
//! the original run is free of undefined behaviour, the rewritten one must be the same.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::ide::{Hint, HintKind, Variant};
use crate::lower::snippet;
use crate::lower::tests::interpreter::{self, Ending, Run};
use crate::testing::{Project, SNIPPET, program_count};

const RUNS: u64 = 24;
const STEPS: u64 = 2_000;

const PRELUDE: &str =
    "void *malloc(unsigned long), *calloc(unsigned long, unsigned long), free(void *), exit(int);
int rand(void), putchar(int);
struct tally { int open; };
typedef struct box { int n; char *text; struct box *next; struct tally *tally; } box;
struct number { int n; long value; };
static struct tally total;
static int dropped;
#define RELEASE(p) do { free(p); } while (0)
#define CLEAR(p) do { free(p); (p) = 0; } while (0)
static char *text(void) { char *t = malloc(8); t[0] = t[1] = 7; return t; }
static box *make(void) { box *b = calloc(1, sizeof *b); b->text = text(); return b; }
static box *blank(void) { box *b = malloc(sizeof *b); b->n = 0; b->next = 0; b->tally = 0; return b; }
static box *number(void) { struct number *m = calloc(1, sizeof(box)); m->value = 42; return (box *)m; }
static int fill(box *b) { if (rand()) { return 0; } b->text = text(); return 1; }
static void look(box *b, int ok) { if (ok) { putchar(b->text[0]); } putchar(1); }
static void insist(int ok) { if (!ok) { exit(0); } }
static void release(char *t) { if (t) { free(t); } }
static void release_counted(char *t) { free(t); dropped++; }
static void drop(box *b) { free(b->text); free(b); }
static void drop_all(box *b) { while (b) { box *next = b->next; drop(b); b = next; } }
static void drop_counted(box *b) { dropped++; drop(b); }
static void drop_tallied(box *b) { if (b->tally) { b->tally->open--; } drop(b); }
struct line { int room; char *text; };
static void line_set(struct line *l) { free(l->text); l->text = text(); l->room = 8; }
static void line_clear(struct line *l) { free(l->text); l->text = 0; l->room = 0; }
static void line_clear_counted(struct line *l) { dropped += l->room; line_clear(l); }
static box *current;
static void peek(void) { if (current && current->n) { putchar(current->text[0]); } }
static void each(void (*visit)(void), int times) { if (times) { visit(); each(visit, times - 1); } }
static void tick(void) { putchar(9); }
static void finish(box *b, int mark) { if (mark && b->next) { b->next->n++; } drop(b); }
";

/// The stages in the life of a variable. `X` is the variable, and `K` says whether it can be used.
struct Life {
    starts: &'static [&'static str],
    uses: &'static [&'static str],
    ends: &'static [&'static str],
}

#[rustfmt::skip]
const BOX: Life = Life {
    starts: &[
        "X = make();", "X = make();", "X = make(); X->next = make();", "X = make(); X->tally = &total;",
        "X = make(); X->tally = &tally;", "if (rand()) { X = make(); } else { K = 0; }", "X = blank(); K = fill(X);",
        "X = make(); if (rand()) { drop(X); K = 0; }", "X = make(); if (rand()) { free(X->text); K = 0; }",
        "if (rand()) { X = make(); } else { X = number(); K = 0; }", "X = make(); if (rand()) { X->text++; K = 0; }",
        "X = blank(); X->text = \"literal\"; K = fill(X);",
    ],
    uses: &[
        "if (K) { putchar(X->text[0]); }", "if (K) { putchar(X->text[0]); }", "look(X, K);", "putchar(X->n);",
        "if (K) { putchar(X->n); }", "if (K) { X->next = other; }", "if (K) { X->text = text(); }",
        "if (K) { alias = X->text; }", "if (!K) { putchar(((struct number *)X)->value != 0); }",
        "if (K) { current = X; X->n = 1; }", "for (n = K && X->text[0]; n < 3; n++) { putchar(2); }",
    ],
    ends: &[
        "drop(X);", "drop(X);", "drop_all(X);", "drop_counted(X);", "drop_tallied(X);", "if (X) drop(X);",
        "if (X) { putchar(3); drop(X); }", "if (K) { drop(X); }", "finish(X, 1);", "finish(X, n);",
        "if (rand()) { finish(X, 0); } else { finish(X, 1); }", "free(X->text); free(X);", "X->text = 0; free(X);",
        "alias = X->text; free(X); putchar(alias[0]); putchar(4); free(alias);", "",
    ],
};

#[rustfmt::skip]
const TEXT: Life = Life {
    starts: &[
        "X = text();", "X = text();", "X = \"literal\"; K = rand(); if (K) { X = text(); }",
        "X = text(); if (rand()) { X++; K = 0; }", "X = text(); if (rand()) { free(X); K = 0; }",
        "if (rand()) { X = text(); } else { K = 0; }",
    ],
    uses: &[
        "if (K) { putchar(X[0]); }", "putchar(X[0]);", "if (K) { alias = X; }",
        "for (n = K && X[0]; n < 3; n++) { putchar(5); }",
    ],
    ends: &[
        "free(X);", "release(X);", "release_counted(X);", "RELEASE(X);", "CLEAR(X); putchar(X != 0);", "if (X) free(X);",
        "if (K) { free(X); }", "if (rand()) { free(X); return 0; } free(X);", "",
    ],
};

#[rustfmt::skip]
const LINE: Life = Life {
    starts: &["line_set(&X);", "line_set(&X);", "if (rand()) { line_set(&X); } else { K = 0; }"],
    uses: &[
        "if (K) { putchar(X.text[0]); }", "putchar(X.room);", "if (K) { alias = X.text; }", "line_set(&X); K = 1;",
    ],
    ends: &[
        "line_clear(&X);", "line_clear(&X);", "line_clear(&X); putchar(X.room);", "line_clear_counted(&X);",
        "if (rand()) { line_clear(&X); return 0; } line_clear(&X);", "free(X.text);",
    ],
};

const GUARDS: &[&str] =
    &["if (!K) { exit(0); }", "insist(K);", "if (!K) { return 0; }", "if (!X) { exit(0); }", ""];

#[rustfmt::skip]
const OTHER_WORK: &[&str] = &[
    "putchar(6);", "putchar(dropped);", "putchar(total.open);", "putchar(tally.open);", "n = rand();",
    "putchar(other->n);", "if (alias && rand() && rand()) { putchar(alias[0]); }", "while (rand()) { putchar(8); }",
    "each(tick, 2);", "each(peek, 2);",
];

/// Interleaves the lives of a few variables with other work.
fn program(rng: &mut Rng) -> String {
    let mut lives = Vec::new();
    for (name, life) in [("a", &BOX), ("b", &BOX), ("t", &TEXT), ("l", &LINE)] {
        let mut stages = vec![life.starts];
        stages.extend(vec![life.uses; rng.usize(1..3)]);
        stages.extend([OTHER_WORK, GUARDS, OTHER_WORK, life.ends]);
        let spell = |forms: &&[&str]| {
            // A struct cannot be tested.
            let form = rng.choice(*forms).unwrap().replace("!X", if name == "l" { "!X.text" } else { "!X" });
            form.replace('X', name).replace('K', &format!("{name}_ok"))
        };
        lives.push(stages.iter().rev().map(spell).collect::<Vec<_>>());
    }
    for _ in 0..2 {
        lives.remove(rng.usize(..lives.len()));
    }
    let mut body = String::new();
    while !lives.is_empty() {
        let index = rng.usize(..lives.len());
        body += &format!("    {}\n", lives[index].pop().unwrap());
        lives.retain(|life| !life.is_empty());
    }
    let storage = if rng.u8(..4) == 0 { "static" } else { "" };
    format!(
        "{PRELUDE}int main(void) {{
    {storage} box *a = 0, *b = 0; {storage} char *t = 0;
    box *other = make(); char *alias = 0; struct tally tally = {{ 0 }};
    int a_ok = 1, b_ok = 1, t_ok = 1, l_ok = 1, n = 0;
    struct line l = {{ 0 }};
{body}    putchar(other->n);
    return 0;
}}
"
    )
}

fn runs(text: &str) -> Vec<Run> {
    let unit = snippet(text);
    (0..RUNS).map(|seed| interpreter::run(&unit, seed, STEPS)).collect()
}

/// The ways to do as a hint says. A destructor's constant is not part of the hint, so either may be meant.
fn obeyed(hint: &Hint, text: &str) -> Vec<String> {
    let path = &hint.path;
    let statements = match (hint.kind, hint.why.split('`').nth(1).unwrap()) {
        (HintKind::Dead, _) => vec![format!("{path} = 0;")],
        (HintKind::Reclaimable, _) => vec![format!("free_early({path});")],
        (HintKind::Idle, "finish") => {
            [0, 1].map(|mark| format!("finish({path}, {mark}); skip_next(finish, {path});")).into()
        }
        (HintKind::Idle, "line_clear") => vec![format!("line_clear(&{path});")],
        (HintKind::Idle, destructor) => {
            vec![format!("{destructor}({path}); skip_next({destructor}, {path});")]
        }
    };
    let (before, after) = text.split_at(hint.location.span.start as usize);
    statements.iter().map(|statement| format!("{before} {statement} {after}")).collect()
}

#[test]
fn acting_on_a_hint_or_taking_its_action_changes_no_run() {
    let count = program_count(120);
    let mut tried: BTreeMap<(HintKind, &str), u64> = BTreeMap::new();
    for seed in 0..count {
        let case = Project::new(&[(SNIPPET, &program(&mut Rng::with_seed(seed)))]);
        let (heap, original) = (case.heap(Variant::D), runs(&case.text));
        let is_same = |text: &String| {
            runs(text)
                .iter()
                .zip(&original)
                .all(|(run, original)| original.ending != Ending::Exit || run == original)
        };
        // A dead local is the simplest case, and the most frequent by far.
        let is_trivial =
            |hint: &Hint| hint.kind == HintKind::Dead && !hint.path.contains("->") && seed % 16 > 0;
        for hint in case.hints(&heap).iter().filter(|hint| !hint.unbraced && !is_trivial(hint)) {
            let place = format!(
                "seed {seed}, line {}: {:?} {}",
                case.line_of(hint.location) + 1,
                hint.kind,
                hint.path
            );
            let obeyed = obeyed(hint, &case.text);
            assert!(obeyed.iter().any(is_same), "{place} is false in\n{}", &obeyed[0][PRELUDE.len()..]);
            *tried.entry((hint.kind, "hint")).or_default() += 1;
            if let Some(action) = heap.actions(std::slice::from_ref(hint), &case.text).pop() {
                let edited = case.edited(&action.edits);
                assert!(is_same(&edited), "{place} has a harmful action in\n{}", &edited[PRELUDE.len()..]);
                *tried.entry((hint.kind, "action")).or_default() += 1;
            }
        }
    }
    assert!(tried.len() == 6 && tried.values().all(|&tried| tried > count / 20), "{tried:?}");
}
