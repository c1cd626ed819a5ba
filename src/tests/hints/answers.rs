//! Hovers, highlights, pictures, advice and statistics.

use crate::ide::{Cause, Hover, Phase, PointerHover, Variant};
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
    fn hover(&self, marker: &str) -> Option<Hover> {
        self.heap(Variant::D).hover(fixture::file("test.c"), &self.text, self.offset(marker))
    }

    fn pointer(&self, marker: &str) -> PointerHover {
        let Some(Hover::Pointer(hover)) = self.hover(marker) else { panic!("no pointer at {marker}") };
        hover
    }

    fn source(&self, location: Location) -> &str {
        &self.text[location.span.range()]
    }
}

#[test]
fn a_hover_sums_up_a_loop_and_names_aliases_and_sites() {
    let case = Project::snippet(LIST);
    let hover = case.pointer("first);");
    let live: Vec<_> =
        hover.live.iter().map(|live| (live.path.as_str(), case.source(live.next_use.unwrap()))).collect();
    assert_eq!(
        live,
        [("first", "total(first)"), ("first(->next)*", "at->next"), ("first(->next)*->name", "at->name")]
    );
    assert_eq!(hover.dead, ["first->note"]);
    assert_eq!(hover.aliases, ["head"]);
    assert_eq!(
        hover.allocated.iter().map(|&at| case.source(at)).collect::<Vec<_>>(),
        ["xcalloc(sizeof *node)"]
    );
}

#[test]
fn a_hover_on_a_field_or_a_declaration_speaks_of_what_follows() {
    let case = Project::snippet(LIST);
    assert_eq!(case.pointer("note = ").dead, ["node->note"]);
    assert_eq!(case.pointer("list) {").live[0].path, "list");
    assert_eq!(case.pointer("at; at").live[0].path, "at");
    assert!(case.hover("sum = 0").is_none());
}

#[test]
fn a_hover_on_a_function_lists_what_it_reads() {
    let Some(Hover::Function(hover)) = Project::snippet(LIST).hover("total(first)") else { panic!() };
    assert_eq!(hover.reads, ["list", "list(->next)*", "list(->next)*->name"]);
}

#[test]
fn highlights_are_the_uses_of_the_present_value() {
    let case = Project::snippet(
        "int main(void) { char *p = strdup(\"a\");\n puts(p);\n free(p);\n p = strdup(\"b\");\n perror(p); }",
    );
    let uses = case.heap(Variant::D).highlights(fixture::file("test.c"), &case.text, case.offset("p = "));
    assert_eq!(uses.iter().map(|&at| case.source(at)).collect::<Vec<_>>(), ["puts(p)", "free(p)"]);
}

#[test]
fn a_picture_tells_live_links_from_dead_ones() {
    let case = Project::snippet(LIST);
    let line = case.line(case.text.lines().count() - 2);
    let picture = case.heap(Variant::D).picture(line, Phase::Two).unwrap();
    let link = |path: &str| picture.links.iter().find(|link| link.path == path).unwrap();
    assert_eq!(link("head").to, link("first").to);
    assert!(link("first").live && link("head->name").live && !link("head").live && !link("head->note").live);
    assert_eq!(case.source(link("head->name").next_use.unwrap()), "at->name");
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
