//! Leaks in programs that are made or varied, and how a message names the pointer.

use crate::testing::{Checked, check};

#[test]
fn a_member_of_a_record_that_a_search_finds_is_already_filled() {
    let table = "struct entry { int key; char *value; struct entry *next; } *buckets[16];
        void drop(struct entry *e) { free(e->value); free(e); }
        void put(int key, const char *value) {
            for (struct entry *e = buckets[key & 15]; e; e = e->next)
                if (e->key == key) {
                    e->value = strdup(value); //@ finding: leak
                    return;
                }
            struct entry *e = malloc(sizeof *e);
            if (!e) abort();
            e->key = key;
            e->value = strdup(value);
            e->next = buckets[key & 15];
            buckets[key & 15] = e;
        }";
    check(table);
    check(&table.replace(
        "e->value = strdup(value); //@ finding: leak",
        "free(e->value); e->value = strdup(value); //@ no-findings",
    ));
}

#[test]
fn a_destructor_of_very_many_members_forgets_none() {
    let each = |line: &str| (0..40).map(|n| line.replace('#', &n.to_string())).collect::<String>();
    let (members, releases, fills) = (each("char *m#;"), each("free(s->m#);"), each("s->m# = malloc(1);"));
    check(&format!(
        "struct s {{ {members} }};
        static void s_free(struct s *s) {{ {releases} free(s); }}
        void f(void) {{ struct s *s = malloc(sizeof *s); if (!s) return; {fills} s_free(s); }}
        //@ no-findings"
    ));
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
