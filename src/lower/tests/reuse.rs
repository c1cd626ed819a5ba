//! What an edit keeps.

use std::sync::Arc;

use crate::budget::Cancel;
use crate::lower::{Lowered, dump, lower_unit};
use crate::preprocess::snippet;

const SOURCE: &str = "#include <string.h>
struct s { int a; char *p; };
struct s *g;
enum { N = 1 };
int member(void) { return g->a; }
int constant(void) { return N; }
int line(void) { return __LINE__; }
";

fn lower(source: &str, previous: Option<&Lowered>) -> Lowered {
    lower_unit(
        &snippet(source),
        Default::default(),
        |_| true,
        previous,
        &Default::default(),
        &Cancel::default(),
    )
    .unwrap()
}

fn changed(from: &str, to: &str) -> Vec<&'static str> {
    let before = lower(SOURCE, None);
    let after = lower(&SOURCE.replacen(from, to, 1), Some(&before));
    let is_kept = |function| before.unit().definitions.iter().any(|old| Arc::ptr_eq(&old.function, function));
    after
        .unit()
        .definitions
        .iter()
        .filter(|new| !is_kept(&new.function))
        .map(|new| new.function.name.as_str())
        .collect()
}

#[test]
fn a_function_is_lowered_again_only_when_what_it_uses_changes() {
    assert_eq!(changed("struct s *g;", "struct s *g;\n\nint other;\nvoid new(void) { strlen(0); }"), ["new"]);
    assert_eq!(changed("N = 1", "N = 2"), ["constant"]);
    assert_eq!(changed("int a;", "long pad; int a;"), ["member"]);
    assert_eq!(changed("enum", "int line(void) __attribute__((weak)); enum"), ["line"]);
}

/// Replaces `constant`, and checks any result against a fresh one.
fn replace(old: &Lowered, definition: &str) -> Option<Lowered> {
    let edited = SOURCE.replace("int constant(void) { return N; }", definition);
    let start = SOURCE.find("int constant").unwrap();
    let expanded = snippet(&edited);
    let is_inside =
        |span: crate::source::Span| (start..start + definition.len()).contains(&(span.start as usize));
    let tokens: Vec<_> =
        expanded.tokens.iter().filter(|it| it.file == expanded.file && is_inside(it.span)).copied().collect();
    let new = old.replace_function(1, &tokens, &[])?;
    let fresh = lower(&edited, None);
    let locations =
        |lowered: &Lowered| lowered.unit().definitions.iter().map(|it| it.location).collect::<Vec<_>>();
    assert_eq!((dump(new.unit(), true), locations(&new)), (dump(fresh.unit(), true), locations(&fresh)));
    Some(new)
}

#[test]
fn a_body_is_replaced_alone() {
    let mut lowered = lower(SOURCE, None);
    for body in ["{ return N + g->a; }", "{ return N + ; }", "{ if (g) return N + g->a; return 0; }", "{}"] {
        lowered = replace(&lowered, &format!("int constant(void) {body}")).expect(body);
    }
}

#[test]
fn a_change_beyond_a_body_needs_the_whole_unit() {
    let lowered = lower(SOURCE, None);
    for definition in [
        "long constant(void) { return N; }",
        "int constant(void) { { return N; }",
        "int constant(void) { } int other(void) { }",
        "int constant(void) { extern int e; }",
        "int constant(void) { size_t n; }",
    ] {
        assert!(replace(&lowered, definition).is_none(), "{definition}");
    }
}

#[test]
fn a_large_unit_has_read_the_declarations_that_an_edit_may_need() {
    let source = |body: &str| {
        format!("#include <string.h>\nint f(void) {{{body}}}\nchar t[] = {{{}}};", "0,".repeat(100_000))
    };
    let edited = snippet(&source("return strlen(0);"));
    let at = |text: &str| edited.tokens.iter().rposition(|token| token.text == text).unwrap();
    let definition = &edited.tokens[at("f") - 1..at("char")];
    assert!(lower(&source(""), None).replace_function(0, definition, &[]).is_some());
}
