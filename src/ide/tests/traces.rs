//! What a finding says.

use super::Checked;

#[track_caller]
fn check_story(text: &str, expected: &[&str]) {
    let checked = Checked::snippet(text);
    let [finding] = checked.defects().collect::<Vec<_>>()[..] else { panic!("{:#?}", checked.findings) };
    let steps = finding.trace.iter().map(|step| format!("{}: {}", step.function, step.message));
    assert_eq!([finding.message.clone()].into_iter().chain(steps).collect::<Vec<_>>(), expected);
}

#[test]
fn a_leak_is_traced_from_the_allocation_through_each_call_and_branch() {
    check_story(
        "static char *make(void) { return malloc(8); }
        static int add(char **slot, char *p) { if (*slot) return 1; *slot = p; return 0; }
        int f(char **slot) {
            char *name = make();
            if (add(slot, name) != 0)
                return -1;
            return 0;
        }",
        &[
            "`name` leaks here",
            "make: allocated here",
            "f: `make` hands over the new block",
            "f: `add` returns 1 without taking the block",
            "f: `add(slot, name) != 0` is true",
            "f: the function returns without releasing `name`",
        ],
    );
}

#[test]
fn a_use_after_free_is_traced_into_both_callees() {
    check_story(
        "struct box { char *text; };
        static void clear(struct box *b) { free(b->text); }
        static void show(const char *text) { puts(text); }
        void f(struct box *b) { clear(b); show(b->text); }",
        &[
            "`b->text` is used after it is released",
            "f: `clear` is called",
            "clear: released here",
            "f: `show` is called",
            "show: used here",
        ],
    );
}

#[test]
fn one_block_that_leaks_on_two_paths_is_one_finding() {
    check_story(
        "int f(int a) { char *p = malloc(1); if (a == 1) return 1; if (a == 2) return 2; free(p); return 0; }",
        &[
            "`p` leaks here",
            "f: allocated here",
            "f: `a == 1` is true",
            "f: the function returns without releasing `p`",
            "f: on another path, it leaks here",
        ],
    );
}

#[test]
fn a_message_names_the_pointer_as_the_source_would() {
    let message = |text: &str| {
        Checked::snippet(text).defects().map(|finding| finding.message.clone()).collect::<String>()
    };
    let types = "struct in { char *name; }; struct out { int n; struct in in[2]; };";
    assert_eq!(
        message(&format!("{types} void f(void) {{ struct out o; o.in[1].name = malloc(1); }}")),
        "`o.in[1].name` leaks here"
    );
    assert_eq!(
        message("void f(char **out) { *out = malloc(1); *out = 0; }"),
        "`*out` leaks when it is overwritten"
    );
    assert_eq!(message("void f(void) { puts(strdup(\"\")); }"), "the block from `strdup` is never released");
}
