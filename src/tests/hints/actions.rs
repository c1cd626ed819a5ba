//! Code actions on hints.

use crate::ide::{HintKind, Variant};
use crate::testing::{PRELUDE, Project};

/// The text after taking the action of a hint, which must be given.
#[track_caller]
fn acted_on(source: &str, kind: HintKind, path: &str) -> Option<String> {
    let case = Project::snippet(source);
    let heap = case.heap(Variant::D);
    let hint = case.hints(&heap).into_iter().find(|hint| hint.kind == kind && hint.path == path);
    let action = heap.actions(&[hint.unwrap_or_else(|| panic!("no hint in {source}"))], &case.text).pop()?;
    Some(case.edited(&action.edits)[PRELUDE.len()..].into())
}

/// `main` after moving up what releases `p` in `ending`.
#[track_caller]
fn moved(declarations: &str, ending: &str) -> Option<String> {
    let start = "int main(int n) { char *p = strdup(\"\"), *q = p; puts(p);";
    let text =
        acted_on(&format!("{declarations}\n{start} putchar(n); {ending} }}"), HintKind::Reclaimable, "p")?;
    Some(text.split_once(start).unwrap().1.split_whitespace().collect::<Vec<_>>().join(" "))
}

#[test]
fn freeing_earlier_moves_every_release_that_can_follow() {
    let source = "int main(int n) {\n\tchar *p = strdup(\"a\");\n\tputs(p); // last\n\tif (n) {\n\t\tfree(p);\n\t\treturn 1;\n\t}\n\tputs(\"\");\n\tfree(p);\n}";
    let fixed = "int main(int n) {\n\tchar *p = strdup(\"a\");\n\tputs(p); // last\n\tfree(p);\n\tif (n) {\n\t\treturn 1;\n\t}\n\tputs(\"\");\n}";
    assert_eq!(acted_on(source, HintKind::Reclaimable, "p").unwrap(), fixed);
}

#[test]
fn a_null_guard_moves_with_its_release() {
    let source = "int main(void) {\n  char *p = strdup(\"a\");\n  puts(p);\n  {\n    puts(\"\");\n    if (p)\n      free(p);\n  }\n}";
    let fixed = "int main(void) {\n  char *p = strdup(\"a\");\n  puts(p);\n  if (p)\n    free(p);\n  {\n    puts(\"\");\n  }\n}";
    assert_eq!(acted_on(source, HintKind::Reclaimable, "p").unwrap(), fixed);
}

#[test]
fn a_release_that_other_paths_share_stays() {
    let source = "int main(int n) { char *p = strdup(\"a\"); if (n) { puts(p); puts(\"\"); } else { puts(p); } free(p); }";
    assert_eq!(acted_on(source, HintKind::Reclaimable, "p"), None);
}

#[test]
fn only_what_does_nothing_but_release_is_moved() {
    let pure = [
        "#define DROP(x) do { free((void *)(x)); } while (0)",
        "#define DROP(x) do { if (x) free(x); } while (0)",
        "static void DROP(char *x) { if (x) free(x); }",
    ];
    for definition in pure {
        assert_eq!(moved(definition, "DROP(p);").unwrap(), "DROP(p); putchar(n); }", "{definition}");
    }
    let impure = [
        "#define DROP(x) do { free(x); (x) = NULL; } while (0)",
        "#define DROP(x) do { free(x); n++; } while (0)",
        "#define DROP(x) do { free(x); puts(\"gone\"); } while (0)",
        "#define DROP(x) do { free(x); return 0; } while (0)",
        "static int dropped; static void DROP(char *x) { free(x); dropped++; }",
        "static char *other; static void DROP(char *x) { free(x); free(other); other = NULL; }",
    ];
    for definition in impure {
        assert_eq!(moved(definition, "DROP(p);"), None, "{definition}");
    }
}

#[test]
fn a_moved_release_means_what_it_meant() {
    assert_eq!(moved("", "q = p; free(q);"), None);
    assert_eq!(moved("", "{ typedef char byte; putchar(0); free((byte *)p); }"), None);
    assert_eq!(moved("typedef char byte;", "free((byte *)p);").unwrap(), "free((byte *)p); putchar(n); }");
    assert_eq!(moved("static void drop(char *x, int n) { free(x); }", "drop(p, n);"), None);
}

#[test]
fn what_is_left_behind_still_compiles() {
    assert_eq!(moved("", "out: /* last */ free(p);"), None);
    assert_eq!(moved("", "out: free(p); int next = n;"), None);
    assert_eq!(moved("", "if (n) free(p); else free(p);"), None);
    assert_eq!(moved("", "out: free(p); return 0;").unwrap(), "free(p); putchar(n); out: return 0; }");
}

#[test]
fn no_release_is_moved_into_or_out_of_a_conditional() {
    assert_eq!(moved("", "\n#ifndef POOLED\nfree(p);\n#endif\n"), None);
}

#[test]
fn a_destructor_is_moved_with_its_constants() {
    let source = "struct doc { char *text; };
        static void doc_free(struct doc *d, int all) { if (all) free(d->text); free(d); }
        int main(void) { struct doc *d = xcalloc(8); d->text = strdup(\"\"); puts(d->text); putchar(0); doc_free(d, 1); }";
    let text = acted_on(source, HintKind::Idle, "d").unwrap();
    assert!(text.ends_with("puts(d->text); doc_free(d, 1); putchar(0);  }"), "{text}");
}

#[test]
fn nothing_const_is_set_to_null() {
    let program = |declarations: &str| {
        let source = format!(
            "{declarations} static void run(BOX box) {{ puts(box->in.text); puts(\"\"); }}
            int main(void) {{ struct box made = {{ {{ strdup(\"\") }} }}; run(&made); }}"
        );
        acted_on(&source, HintKind::Dead, "box->in.text")
    };
    let mutable = "struct box { struct { const char *text; } in; }; typedef struct box *const BOX;";
    assert!(program(mutable).unwrap().contains("puts(box->in.text); box->in.text = NULL; puts"));
    for constant in [
        "struct box { struct { char *text; } in; }; typedef const struct box *BOX;",
        "struct box { struct { char *const text; } in; }; typedef struct box *BOX;",
        "struct box { const struct { char *text; } in; }; typedef struct box *BOX;",
        "typedef char *const fixed; struct box { struct { fixed text; } in; }; typedef struct box *BOX;",
    ] {
        assert_eq!(program(constant), None, "{constant}");
    }
}

#[test]
fn setting_a_global_to_null_makes_no_leak() {
    let program = |ending| {
        let source = format!(
            "static char *g; int main(void) {{ char *p = g = strdup(\"\"); puts(g); puts(\"\"); {ending} }}"
        );
        acted_on(&source, HintKind::Dead, "g")
    };
    assert!(program("free(p);").is_some());
    assert_eq!(program(""), None);
}
