//! What the hover says of a function.

use super::Checked;
use crate::ide::describe_ownership;

/// Of the last function.
#[track_caller]
fn check_contract(text: &str, expected: &[&str]) {
    let checked = Checked::snippet(text);
    let function = *checked.ownership.functions().last().unwrap();
    assert_eq!(describe_ownership(&checked.ownership, function), expected);
}

#[test]
fn constructors_and_destructors() {
    check_contract(
        "char *f(const char *s) { return strdup(s); }",
        &["Returns a new block or NULL.", "Only borrows `s`."],
    );
    check_contract(
        "void *f(void) { void *p = malloc(1); if (!p) abort(); return p; }",
        &["Returns a new block."],
    );
    check_contract(
        "struct s { char *a, *b; }; void f(struct s *s) { if (!s) return; if (s->a) free(s->a); free(s->b); free(s); }",
        &["Frees `s`, `s->a` and `s->b`."],
    );
    check_contract("void f(void) { exit(1); }", &["Never returns."]);
}

#[test]
fn conditions_on_the_result() {
    check_contract(
        "int f(char **out, int n) { if (n < 0) return -1; *out = malloc(n); return *out ? 0 : -1; }",
        &["Stores a new block in `*out` when it returns 0.", "Only borrows `out`."],
    );
    check_contract(
        "char *slot; int f(char *p) { if (slot) return 0; slot = p; return 1; }",
        &["Keeps `p` when it returns 1."],
    );
    check_contract(
        "void g(void *); void f(char *p, int n) { if (n) g(p); }",
        &["May keep or free `p` on some paths."],
    );
}
