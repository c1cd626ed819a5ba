//! Code whose headers are missing.

use super::{dump, function, lowered};

/// The function `f` must be guessed, and hold this text.
#[track_caller]
fn check(source: &str, expected: &str) {
    let unit = lowered(&format!("#include <missing.h>\n#include <stdlib.h>\n{source}"));
    let listing = dump(&unit, false).lines().map(str::trim).collect::<Vec<_>>().join("; ");
    assert!(function(&unit, "f").flaw.as_ref().is_some_and(|flaw| flaw.guessed), "{listing}");
    assert!(listing.contains(expected), "no `{expected}` in {listing}");
}

#[test]
fn unknown_types_declare_variables() {
    check(
        "void f(void) { Widget *w = malloc(8); const Id id = 1; }",
        "enter w; %1 = malloc(8); w = %1; enter id; id = 1",
    );
    check(
        "void f(void) { Result (*g)(int); STACK_OF(X) *s; g_autoptr(T) t = 0; }",
        "enter g; enter s; enter t; t = 0",
    );
    check("static Handle f(Key key, Value *value) { return key; }", "fn f(key: ?, value: *?) -> %1: ?");
}

#[test]
fn unknown_types_cast() {
    check("void f(void *p) { p = (Widget *)p; p = (Handle)p; p = (HANDLE)&p; }", "address [&p]");
    check("int f(int n) { return (LIMIT) * n; }", "Multiply");
}

#[test]
fn an_unknown_member_keeps_its_place() {
    let unit = lowered("void *f(Widget *w, void *p) { w->data = p; w->other = 0; return w->data; }");
    let listing = dump(&unit, false);
    let places: Vec<_> = listing.split("[w+").skip(1).map(|rest| rest.split(' ').next().unwrap()).collect();
    assert!(places[0] == places[2] && places[0] != places[1], "{listing}");
}

#[test]
fn an_unknown_variable_with_members_is_passed_whole() {
    check("void g(); void f(void *p) { Box box; box.p = p; g(box); }", "= copy 16777216 [&box]");
}

#[test]
fn unknown_attribute_macros_are_skipped() {
    check("EXPORT PRINTF(1, 2) static int CALLBACK f(int n UNUSED) { return n; }", "fn f(n: i32) -> %1: i32");
    check(
        "struct s { LIST_ENTRY(s) link; char *name; }; void f(struct s *s) { free(s->name); }",
        ".name]; free(%1)",
    );
}

#[test]
fn unknown_statement_macros() {
    check(
        "void f(void *list) { char *p; each(p, list) { free(p); } }",
        "%1 = each(p, list); p = %1; goto b2; goto b3",
    );
    check("void f(void *p) {\n  BEGIN\n  free(p);\n  END\n}", "free(p); return");
    check("void f(void *p) { start(LOOP_ p); }", "start(p)");
    check("void f(void) { int n = 0; READ(n); }", "READ(n); n = ?");
    check("void f(int n) { report(\"%\" PRIx \"\\n\", NEW(struct s, n), NEW(Thing *)); }", "report(text");
}

#[test]
fn the_standard_library_needs_no_guess() {
    super::check(
        "#include <missing.h>\nvoid f(size_t n) { uint8_t *p = malloc(n); if (p == NULL) exit(1); free(p); }",
        &["%1 = malloc(n); p = %1; goto b1 if p == 0; goto b2 if p != 0; b1:; %2 = exit(1); b2:"],
    );
}

#[test]
fn an_undeclared_function_is_a_guess_only_when_a_header_is_missing() {
    super::check("void f(void) { g(); }", &["%1 = g()"]);
    check("void f(void) { g(); }", "%1 = g()");
}

#[test]
fn a_layout_that_rests_on_a_guess_taints_its_users() {
    check("struct s { char name[NAME_MAX]; }; int f(void) { return sizeof(struct s); }", "= ?");
    check("struct s { Lock lock; int n; }; int f(struct s *s) { return s->n; }", ".n]");
    super::check(
        "struct s { Lock *lock; int n; }; int f(struct s *s) { return s->n; }",
        &["%1 = [s+8 .n]:4"],
    );
}

#[test]
fn an_unknown_macro_outside_functions_may_take_addresses() {
    let unit = lowered(
        "void a(void) {} void b(void) {} void c(void) {} on_load(a); void *table[] = { ENTRY(b) }; Type c2;",
    );
    assert_eq!(*unit.unread_mentions, ["a", "b"]);
}

#[test]
fn a_conditional_that_a_missing_header_may_decide_is_a_guess() {
    check("void f(void *p) {\n#ifdef USE_CACHE\n keep(p);\n#endif\n}", "a conditional tests a macro");
}
