//! Hovers, pictures, advice and statistics.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::ide::{Cause, Phase, Variant};
use crate::source::Location;
use crate::testing::Project;
use crate::workspace::fixture;

const LIST: &str = r#"
    struct node { struct node *next; char *name, *note; };
    static int total(struct node *list) {
        int sum = 0;
        for (struct node *at = list; at; at = at->next) sum += strlen(at->name);
        return sum;
    }
    int main(int argc, char **argv) {
        struct node *head = NULL;
        for (int i = 0; i < argc; i++) {
            struct node *node = xcalloc(sizeof *node);
            node->name = strdup(argv[i]);
            node->note = strdup("note");
            node->next = head;
            head = node;
        }
        struct node *first = head;
        return total(first);
    }"#;

impl Project {
    fn source(&self, location: Location) -> &str {
        &self.text[location.span.range()]
    }
}

#[test]
fn a_picture_starts_at_the_cursor_and_tells_live_links_from_dead_ones() {
    let case = Project::snippet(LIST);
    let line = case.line(case.text.lines().count() - 2);
    let analysis = case.check().analysis.with_heap(Arc::new(case.heap(Variant::D)));
    let picture = analysis.picture(Some(case.offset("first);")), line).unwrap();
    let links: Vec<_> =
        picture.links.iter().map(|link| (link.path.as_str(), link.live, link.from == link.to)).collect();
    let expected = [
        ("first", true, false),
        ("first(->next)*->name", true, false),
        ("first(->next)+", true, true),
        ("first->note", false, false),
    ];
    assert_eq!(links.into_iter().collect::<BTreeSet<_>>(), expected.into());
    assert_eq!(
        case.source(picture.links.iter().find(|link| link.field == "name").unwrap().next_use.unwrap()),
        "at->name"
    );

    let in_scope = analysis.picture(None, line).unwrap();
    let variables = in_scope
        .links
        .iter()
        .filter(|link| link.field.is_empty())
        .map(|link| (link.path.as_str(), link.live));
    assert_eq!(variables.collect::<Vec<_>>(), [("argv", false), ("head", false), ("first", true)]);
}

#[test]
fn a_picture_folds_what_is_only_shared() {
    let case = Project::snippet(
        "struct a { char *read, *other; int size; };\nint f(struct a *a) { return *a->read + a->size; }",
    );
    let picture = case
        .check()
        .analysis
        .picture(Some(case.offset("a) {")), case.line(case.text.lines().count() - 1))
        .unwrap();
    assert_eq!(
        (&picture.nodes[1].numbers[..], &picture.nodes[1].folded[..]),
        (&["size".to_owned()][..], &["other".to_owned()][..])
    );
}

#[test]
fn a_hover_stays_within_its_bounds() {
    let members: Vec<_> = (0..200).map(|n| format!("a_member_with_a_name_of_some_length_{n}")).collect();
    let reads: String = members.iter().map(|name| format!("puts(record->{name});\n")).collect();
    let case = Project::snippet(&format!(
        "struct big {{ char *{}; }};\nvoid f(struct big *record) {{\n{reads}}}",
        members.join(", *")
    ));
    let lines = case.check().analysis.hover(fixture::file("test.c"), case.offset("record)")).unwrap().lines;
    assert!(
        lines.len() <= 12 && lines.iter().all(|line| line.to_string().replace('`', "").len() <= 100),
        "{lines:#?}"
    );
    assert_eq!(lines.last().unwrap().to_string(), "- and 194 more paths in `f`");
}

#[test]
fn a_hint_links_to_the_last_use() {
    let case = Project::snippet(
        "int main(int n) { char *p = strdup(\"a\");\n while (n--) { puts(p); }\n puts(\"\"); free(p); }",
    );
    let hint = case.hints(&case.heap(Variant::D)).into_iter().find(|hint| hint.notable).unwrap();
    assert_eq!(case.source(hint.last_use.unwrap()), "puts(p)");
}

#[test]
fn a_pointer_that_is_stored_and_never_read_is_advice() {
    let advice = Project::snippet(LIST).heap(Variant::D).advice(|_| true);
    let messages: Vec<_> = advice.iter().map(|finding| &finding.message).collect();
    assert_eq!(messages, ["the pointer stored in `node->note` is never read"]);
}

#[test]
fn statistics_count_paths_at_each_entry() {
    let stats = Project::snippet(LIST).heap(Variant::D).stats(|_| true, 3);
    let total = stats.functions.iter().find(|function| function.function == "total").unwrap();
    // `list`, its three fields, and the three of `list->next`. The two notes are dead.
    assert_eq!((total.allocated, total.live, total.live_in_lifetime), (7, 5, 5));
}

#[test]
fn a_local_analysis_trusts_no_other_function() {
    let case = Project::snippet(
        "static void look(char *p) { puts(p); }\n\
         int main(void) { char *a = strdup(\"\"), *b = strdup(\"\"); puts(a); look(b); puts(\"\"); }",
    );
    let program = case.snapshot.program.clone();
    let main = program.function_ids().find(|&id| program.function(id).name == "main").unwrap();
    let notable = |heap| {
        case.hints(&heap).into_iter().filter(|hint| hint.notable).map(|hint| hint.path).collect::<Vec<_>>()
    };
    assert_eq!(notable(case.heap(Variant::D)), ["a", "b"]);
    assert_eq!(notable(case.local_heap(&[main])), ["a"]);
}

#[test]
fn an_exponential_automaton_is_merged_and_stays_sound() {
    let branches = "if (rand()) x = x->f; else x = x->g;\n".repeat(40);
    let case = Project::snippet(&format!(
        "struct node {{ struct node *f, *g, *h; }};\nint walk(struct node *x) {{\n\
         while (rand()) {{ if (rand()) x = x->f; else x = x->g; }}\nx = x->f;\n{branches}return x != 0; }}"
    ));
    let heap = case.heap(Variant::D);
    let live = heap
        .live(case.line(case.text.lines().position(|line| line.starts_with("while")).unwrap()), Phase::One, 3)
        .unwrap();
    assert!(["x->f->g", "x->g->g"].iter().all(|path| live.iter().any(|found| found == path)), "{live:?}");
    assert!(heap.degraded(|_| true).iter().any(|degraded| degraded.cause == Cause::Budget));
}
