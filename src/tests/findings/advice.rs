//! `stack-candidate`.

use crate::testing::Checked;

fn advice(text: &str) -> Vec<String> {
    let findings = Checked::snippet(text).findings;
    findings.into_iter().filter(|finding| finding.rule.is_advice()).map(|finding| finding.message).collect()
}

#[test]
fn a_small_block_that_every_path_releases_could_be_on_the_stack() {
    let expected = ["`p` (64 bytes) never outlives its function, and could be on the stack"];
    assert_eq!(
        advice("void f(void) { int *p = calloc(16, 4); if (!p) return; p[0] = 1; free(p); }"),
        expected
    );
    let wrapper = "static void *xmalloc(size_t n) { void *p = malloc(n); if (!p) abort(); return p; }";
    assert_eq!(
        advice(&format!("{wrapper} void f(void) {{ char *p = xmalloc(64); puts(p); free(p); }}")),
        expected
    );
}

#[test]
fn a_block_that_is_large_or_may_live_on_could_not() {
    for body in [
        "char *p = malloc(n); free(p);",
        "char *p = malloc(100000); free(p);",
        "char *p = malloc(8); if (n) return p; free(p);",
        "char *p = malloc(8); if (n) unknown(p); else free(p);",
        "char *p = malloc(8), *q = realloc(p, n); free(q ? q : p);",
        "char *last = 0; while (n--) { char *p = malloc(8); free(last); last = p; } free(last);",
    ] {
        assert_eq!(
            advice(&format!("void unknown(char *); char *f(int n) {{ {body} return 0; }}")),
            [""; 0],
            "{body}"
        );
    }
}
