//! The missing release. In each text, what the fix adds stands between `«` and `»`.

use crate::ide::Remedy;
use crate::testing::{Checked, PRELUDE, apply};

/// The fix is safe, or there is none and nothing is marked.
#[track_caller]
fn check_fix(marked: &str) {
    check_tier(marked, None);
}

/// `review` is a part of the reason why the fix needs review.
#[track_caller]
fn check_tier(marked: &str, review: Option<&str>) {
    let before: String = marked.split(['«', '»']).step_by(2).collect();
    let remedy = check_rewrite(&before, &marked.replace(['«', '»'], ""));
    let reason = remedy.and_then(|remedy| remedy.review);
    assert!(
        reason.zip(review).map_or(reason == review, |(reason, part)| reason.contains(part)),
        "{reason:?}"
    );
}

#[track_caller]
fn check_rewrite(before: &str, expected: &str) -> Option<Remedy> {
    let checked = Checked::snippet(before);
    let [finding] = checked.defects().collect::<Vec<_>>()[..] else { panic!("{:#?}", checked.findings) };
    let before = format!("{PRELUDE}{before}");
    let after = finding.fix.as_ref().map_or(before.clone(), |remedy| apply(&before, &remedy.fix));
    assert_eq!(after[PRELUDE.len()..], *expected);
    if finding.fix.is_some() {
        assert_eq!(Checked::project(&[("test.c", &after)]).defects().count(), 0);
    }
    finding.fix.clone()
}

/// The fix safely puts `new` for `old`.
#[track_caller]
fn check_replacement(text: &str, old: &str, new: &str) {
    assert_eq!(check_rewrite(text, &text.replace(old, new)).unwrap().review, None);
}

#[test]
fn the_release_follows_the_layout_around_it() {
    check_fix(
        "void f(int a)\n{\n\tchar *p = malloc(1);\n\tif (a) {\n\t\t«free(p);\n\t\t»return;\n\t}\n\tfree(p);\n}\n",
    );
    check_fix("void f(void) {\r\n  char *p = malloc(1);\r\n  puts(p); // last«\r\n  free(p);»\r\n}\r\n");
    check_fix("void f(int a) { char *p = malloc(1); if (a) «{ free(p); »return;« }» free(p); }");
}

#[test]
fn braces_are_added_in_the_style_of_the_file() {
    check_fix(
        "void f(int a)\n{\n    char *p = malloc(1);\n    if (a)« {»\n        «free(p);\n        »return;«\n    }»\n    free(p);\n}\n",
    );
    check_fix(
        "void f(int a)\n{\n  char *p = malloc(1);\n  while (a > 1)\n  {\n    a--;\n  }\n  if (a)«\n  {»\n    «free(p);\n    »return;«\n  }»\n  free(p);\n}\n",
    );
}

#[test]
fn a_result_that_needs_the_block_is_computed_first() {
    check_replacement(
        "static size_t f(void)\n{\n    char *p = strdup(\"a\");\n    return strlen(p);\n}\n",
        "return strlen(p);",
        "size_t result = strlen(p);\n    free(p);\n    return result;",
    );
}

#[test]
fn a_result_gets_a_block_of_its_own_after_a_label_and_before_another() {
    let (old, new) = ("return *p;", "{ int result = *p; free(p); return result; }");
    check_replacement("int f(void) { char *p = strdup(\"a\"); goto out; out: return *p; }", old, new);
    check_replacement(
        "int f(int a) { char *p = strdup(\"a\"); switch (a) { case 1: a++; return *p; case 2: a--; } free(p); return a; }",
        old,
        new,
    );
}

#[test]
fn a_releaser_must_be_declared_above_the_fix() {
    let text = "void *get(void) { return malloc(1); } int f(void) { char *p = get(); return p != 0; }";
    let fix = |text: &str| Checked::project(&[("test.c", text)]).findings[0].fix.is_some();
    assert!(fix(&format!("#include <stdlib.h>\n{text} /* Nothing calls free. */")));
    assert!(!fix(&format!("void *malloc(unsigned long);\n{text}\n#include <stdlib.h>\n")));
}

#[test]
fn a_new_block_that_is_only_lent_gets_a_variable() {
    check_replacement(
        "void f(const char *s) {\n  puts(strdup(s));\n}",
        "puts(strdup(s));",
        "char *argument = strdup(s);\n  puts(argument);\n  free(argument);",
    );
    check_fix(
        "int n; char *make(void) { n++; return strdup(\"\"); } void f(void) { printf(\"%d%s\", n, make()); }",
    );
}

#[test]
fn a_destructor_gets_the_member_that_it_forgot_if_that_is_always_set() {
    let text = "struct s { char *a, *b; };
        struct s *s_new(int n) { struct s *s = calloc(1, sizeof *s); if (s && n) s->b = malloc(1); return s; }
        void s_free(struct s *s) { free(s->a); «free(s->b); »free(s); }";
    check_tier(text, Some("outside the project"));
    check_fix(&format!("{text} int main(void) {{}}"));
    check_fix(&text.replace("calloc(1, ", "malloc(").replace("«free(s->b); »", ""));
}
