//! The missing release. In each text, what the fix adds stands between `«` and `»`.

use super::{Checked, PRELUDE, apply};

#[track_caller]
fn check_fix(marked: &str) {
    let before: String = marked.split(['«', '»']).step_by(2).collect();
    let checked = Checked::snippet(&before);
    let [finding] = checked.defects().collect::<Vec<_>>()[..] else { panic!("{:#?}", checked.findings) };
    let before = format!("{PRELUDE}{before}");
    let after = finding.fix.as_ref().map_or(before.clone(), |fix| apply(&before, fix));
    assert_eq!(after[PRELUDE.len()..], marked.replace(['«', '»'], ""));
    if finding.fix.is_some() {
        assert_eq!(Checked::project(&[("test.c", &after)]).defects().count(), 0);
    }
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
    check_fix(
        "static int live;
        static void *grab(size_t n) { live++; return malloc(n); }
        static void release(void *p) { live--; free(p); }
        void f(void) { char *p = grab(1); puts(p);« release(p);» }",
    );
    check_fix("void f(void) { FILE *in = fopen(\"a\", \"r\"); if (!in) return; fflush(in);« fclose(in);» }");
}

#[test]
fn a_result_that_needs_the_block_is_computed_first() {
    let before = "static size_t f(void)\n{\n    char *p = strdup(\"a\");\n    return strlen(p);\n}\n";
    let fix = Checked::snippet(before).findings[0].fix.clone().unwrap();
    let after =
        before.replace("return strlen(p);", "size_t result = strlen(p);\n    free(p);\n    return result;");
    assert_eq!(apply(&format!("{PRELUDE}{before}"), &fix), format!("{PRELUDE}{after}"));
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
    check_fix(text);
    check_fix(&text.replace("calloc(1, ", "malloc(").replace("«free(s->b); »", ""));
}

#[test]
fn no_release_is_offered_where_some_path_would_be_harmed() {
    check_fix("void f(int a) { char b[4], *p = a ? malloc(9) : b; puts(p); }");
    check_fix("void f(int a) { char *p; if (!a || !(p = malloc(1)) || a > 1) return; free(p); }");
    check_fix("void f(void) { char *p = strdup(\"ab\") + 1; puts(p); }");
    check_fix("char *kept; void f(int a) { char *p = malloc(1); a ? kept = p : 0; }");
}

#[test]
fn a_block_that_the_caller_can_reach_is_not_released_under_it() {
    check_fix("void f(char **out, char **words) { for (; *words; words++) { *out = strdup(*words); } }");
}

#[test]
fn the_buffer_of_a_memory_stream_is_not_closed_like_the_stream() {
    check_fix(
        "void f(void) { char *b; size_t n; FILE *s = open_memstream(&b, &n); if (!s) return; fclose(s); puts(b);« free(b);» }",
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
