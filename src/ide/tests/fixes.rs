//! The missing release. In each text, what the fix adds stands between `«` and `»`.

use super::{Checked, PRELUDE, apply};
use crate::ide::Remedy;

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
fn every_path_that_leaks_gets_a_release() {
    check_fix(
        "void f(int a) { char *p = malloc(1); if (a == 1) { «free(p); »return; } if (a == 2) { «free(p); »return; } free(p); }",
    );
}

#[test]
fn a_shared_exit_is_left_alone_when_other_paths_have_released_the_block() {
    check_fix(
        "int f(int a) { char *p = malloc(1); if (a) { «free(p); »goto out; } free(p); out: return a; }",
    );
}

#[test]
fn the_projects_own_deallocator_is_used() {
    check_fix(
        "struct s { char *name; };
        struct s *s_new(void) { struct s *s = malloc(sizeof *s); if (s) s->name = strdup(\"\"); return s; }
        void s_free(struct s *s) { free(s->name); free(s); }
        void f(void) { struct s *s = s_new(); puts(\"\");« if (s) s_free(s);» }",
    );
    check_tier(
        "static int live;
        static void *grab(size_t n) { live++; return malloc(n); }
        static void release(void *p) { live--; free(p); }
        void f(void) { char *p = grab(1); puts(p);« release(p);» }",
        Some("more than release"),
    );
    check_fix(
        "void f(void) { FILE *in = fopen(\"a\", \"r\"); if (!in) return; fflush(in);« fclose(in);» } int main(void) { f(); }",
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
fn a_pointer_to_const_is_cast() {
    check_fix("void f(void) { const char *p = strdup(\"a\"); puts(p);« free((void *)p);» }");
    check_fix(
        "struct s { const char *name; }; void f(void) { struct s s; s.name = strdup(\"a\"); puts(s.name);« free((void *)s.name);» }",
    );
}

#[test]
fn a_variable_that_some_path_leaves_unset_is_initialised() {
    check_fix(
        "void f(int a) { char *p« = NULL»; if (!a || !(p = malloc(1)) || a > 1) «{ free(p); »return;« }» free(p); }",
    );
}

#[test]
fn a_status_tells_the_paths_that_lose_the_block() {
    check_fix(
        "enum { ADDED, FULL, PRESENT }; char *kept;
        int add(char *key, int n) { if (n > 1) return FULL; if (n) return PRESENT; kept = key; return ADDED; }
        void f(int n) { char *key = strdup(\"a\"); int status = add(key, n); puts(\"\");« if (status != ADDED) free(key);» }",
    );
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
fn a_pointer_that_moves_on_is_saved_first() {
    check_fix(
        "void f(void) { char *p = strdup(\"ab\");« void *p_start = p;» while (*p) putchar(*p++);« free(p_start);» }",
    );
}

#[test]
fn what_empties_a_record_is_preferred_to_releasing_its_member() {
    check_fix(
        "struct s { char *a; }; void s_clear(struct s *s) { free(s->a); s->a = NULL; }
        void f(int n) { struct s s = { malloc(1) }; if (n) { «s_clear(&s); »return; } s_clear(&s); }",
    );
}

#[test]
fn a_recursive_callee_that_only_reads_is_no_obstacle() {
    check_fix(
        "int length(const char *s) { return *s ? 1 + length(s + 1) : 0; }
        void f(void) { char *p = strdup(\"ab\"); length(p);« free(p);» }",
    );
}

#[test]
fn a_library_cannot_know_who_reads_errno_or_goes_on_with_strtok() {
    check_tier(
        "void f(void) { FILE *in = fopen(\"a\", \"r\"); if (!in) return; getc(in);« fclose(in);» }",
        Some("errno"),
    );
    check_tier(
        "void f(void) { char *p = strdup(\"a\"); puts(strtok(p, \" \"));« free(p);» }",
        Some("strtok"),
    );
}

#[test]
fn an_ignored_result_is_passed_to_its_releaser() {
    check_fix("char *make(void) { return malloc(1); } void f(int a) { if (a) «free(»make()«)»; }");
}

#[test]
fn an_old_value_is_released_before_it_is_overwritten() {
    check_fix("char *f(int n) { char *p = NULL; while (n--) { «free(p); »p = malloc(1); } return p; }");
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

#[test]
fn no_release_is_offered_where_some_path_would_be_harmed() {
    check_fix("void f(int a) { char b[4], *p = a ? malloc(9) : b; puts(p); }");
    check_fix("void f(void) { char *p = strdup(\"ab\") + 1; puts(p); }");
    check_fix("char *kept; void f(int a) { char *p = malloc(1); a ? kept = p : 0; }");
}

#[test]
fn a_block_that_the_caller_can_reach_is_not_released_under_it() {
    check_fix("void f(char **out, char **words) { for (; *words; words++) { *out = strdup(*words); } }");
}

#[test]
fn the_buffer_of_a_memory_stream_is_not_closed_like_the_stream() {
    check_tier(
        "void f(void) { char *b; size_t n; FILE *s = open_memstream(&b, &n); if (!s) return; fclose(s); puts(b);« free(b);» }",
        Some("could not be followed"),
    );
}

#[test]
fn a_block_from_a_hook_is_not_passed_to_free() {
    check_fix(
        "struct pool { void *(*get)(int *, size_t); void (*put)(int *, void *); int live; };
        static void *get(int *live, size_t size) { ++*live; return malloc(size); }
        static void put(int *live, void *block) { --*live; free(block); }
        struct pool pool = { get, put, 0 };
        void f(int early) { char *p = pool.get(&pool.live, 8); if (early) return; pool.put(&pool.live, p); }",
    );
}
