//! Correct code, and code of which too little is known, draw no finding.

use super::{check, check_flawed};

#[test]
fn an_unknown_function_may_keep_its_argument_and_all_that_it_reaches() {
    check(
        "struct box { char *text; };
        void keep(void *);
        void direct(void) { keep(malloc(1)); }
        void inside(void) { struct box b = { malloc(1) }; keep(&b); }
        void later(void) { struct box *b = malloc(sizeof *b); keep(b); b->text = malloc(1); }",
    );
}

#[test]
fn a_function_with_a_syntax_error_keeps_what_it_is_given() {
    let text = "#include <string.h>\nstatic void broken(char *p) { p +* ; ) }\nvoid f(void) { broken(strdup(\"x\")); }";
    check_flawed(&[("test.c", text)]);
}

#[test]
fn what_main_or_a_global_holds_at_exit_is_no_leak() {
    check(
        "static char *name;
        struct config { char *path; };
        int main(int argc, char **argv) {
            struct config config = { strdup(argv[0]) };
            char *buffer = malloc(64);
            name = strdup(argv[0]);
            if (argc > 1)
                return 1;
            free(buffer);
        }",
    );
}

#[test]
fn a_path_that_aborts_leaks_nothing() {
    check(
        "static void die(const char *why) { puts(why); exit(1); }
        static void log_at(int level) { if (level == 0) die(\"fatal\"); }
        void f(int bad) { char *p = malloc(1); if (bad) { log_at(0); return; } free(p); }
        char *grow(char *p) { p = realloc(p, 99); if (!p) die(\"no memory\"); return p; }",
    );
}

#[test]
fn conditions_that_are_tested_twice_agree() {
    check(
        "struct options { int verbose, mode; unsigned big : 1, small : 1; };
        void work(struct options *);
        void either(int a, int b) { char *p = NULL; if (a || b) p = malloc(1); puts(\"\"); if (a || b) free(p); }
        void member(struct options *o) { char *p = NULL; if (o->mode == 100) p = malloc(1); work(o); if (o->mode == 100) free(p); }
        void other(int c) { char *p = NULL; if (c != 'x') p = malloc(1); if (c == 'x') return; free(p); }
        void bits(struct options *o) { char *p = malloc(1); o->big = 1; o->small = 0; if (o->big) free(p); }
        void length(const char *s) { char b[8], *p = strlen(s) < 8 ? b : malloc(99); if (strlen(s) >= 8) free(p); }
        void pair(int a, int b) { char *p = a < b ? malloc(1) : NULL; if (b > a) free(p); }",
    );
}

#[test]
fn a_search_that_ends_at_its_bound_found_nothing() {
    check(
        "void place(char **slots, int n) {
            char *p = malloc(1);
            int i;
            for (i = 0; i < n; i++)
                if (!slots[i]) { slots[i] = p; break; }
            if (i == n)
                free(p);
        }",
    );
}

#[test]
fn a_loop_releases_more_elements_than_the_turns_that_are_followed() {
    check(
        "void f(void) {
            char *all[5] = { malloc(1), malloc(1), malloc(1), malloc(1), malloc(1) };
            for (int i = 0; i < 5; i++)
                free(all[i]);
        }
        void g(void) {
            char *all[6] = { malloc(1), malloc(1), malloc(1), malloc(1), malloc(1) };
            for (char **at = all; at < all + 5; at++)
                free(*at);
        }",
    );
}

#[test]
fn a_reference_count_that_is_not_known_decides_nothing() {
    check(
        "struct object { int refs, size; };
        static void unref(struct object *o) { if (--o->refs == 0) free(o); }
        int f(struct object *o) { unref(o); unref(o); return o->size; }",
    );
}

#[test]
fn statics_of_one_name_in_two_files_are_two_variables() {
    super::check_project(&[
        ("a.c", "#include <stdlib.h>\nstatic char *buffer; void a(void) { buffer = malloc(1); }"),
        (
            "b.c",
            "#include <stdlib.h>\nstatic char *buffer; void a(void); void b(void) { a(); buffer = malloc(1); }",
        ),
    ]);
}

#[test]
fn a_member_that_is_sometimes_borrowed_or_emptied_first_is_not_demanded_of_a_destructor() {
    check(
        "struct option { char *name, *value; };
        void name_it(struct option *o, char *name, int copy) { if (copy) o->name = strdup(name); else o->name = name; }
        void set(struct option *o) { o->value = malloc(1); }
        void unset(struct option *o) { free(o->value); o->value = NULL; }
        void option_free(struct option *o) { free(o); }",
    );
}

#[test]
fn code_that_ignores_running_out_of_memory_is_not_told_what_that_loses() {
    check(
        "struct node { struct node *child; char *key; };
        static int attach(struct node *parent, const char *key, struct node *child) {
            if (!parent || !child || !(child->key = strdup(key)))
                return 0;
            parent->child = child;
            return 1;
        }
        void careless(struct node *root) { attach(root, \"a\", calloc(1, sizeof *root)); }
        int careful(struct node *root) { return attach(root, \"a\", calloc(1, sizeof *root)); } /* expect: leak */",
    );
}

#[test]
fn a_member_is_seen_to_be_released_however_far_away_its_record_is() {
    check(
        "struct client { char *name; };
        struct level { struct level *down; struct client *client; };
        void name_it(struct client *c) { c->name = strdup(\"\"); }
        void drop(struct level *top) {
            struct client *c = top->down->down->down->down->down->client;
            free(c->name);
            free(c);
        }",
    );
}

#[test]
fn a_name_whose_result_few_callers_free_is_no_allocator() {
    check(
        "struct tool { int id; } *tool_of(void *listener);
        void on_destroy(void *listener) { struct tool *tool = tool_of(listener); free(tool); }
        int on_press(void *listener) { return tool_of(listener)->id; }
        int on_move(void *listener) { return tool_of(listener)->id; }",
    );
}

#[test]
fn a_loop_that_drains_a_container_finds_another_element_each_turn() {
    check(
        "struct list { int length; char **items; } *clients;
        void remove_last(void);
        void drain(void) {
            while (clients->length) {
                char *client = clients->items[clients->length - 1];
                puts(client);
                remove_last();
                free(client);
            }
        }",
    );
}

#[test]
fn printing_a_released_address_is_no_use() {
    check("void f(int *p) { free(p); printf(\"freed %p\", (void *)p); }");
}

#[test]
fn a_destructor_of_very_many_members_forgets_none() {
    let each = |line: &str| (0..40).map(|n| line.replace('#', &n.to_string())).collect::<String>();
    let (members, releases, fills) = (each("char *m#;"), each("free(s->m#);"), each("s->m# = malloc(1);"));
    check(&format!(
        "struct s {{ {members} }};
        static void s_free(struct s *s) {{ {releases} free(s); }}
        void f(void) {{ struct s *s = malloc(sizeof *s); if (!s) return; {fills} s_free(s); }}"
    ));
}

#[test]
fn a_member_that_is_only_lent_to_a_record_is_not_its_destructors() {
    check(
        "struct job { char *input, *shared; };
        void submit(struct job *), wait_for_all(void);
        void finish(struct job *job) { free(job->input); free(job); }
        void run(void) {
            char *shared = malloc(8);
            struct job *job = calloc(1, sizeof *job);
            job->shared = shared;
            submit(job);
            wait_for_all();
            free(shared);
        }",
    );
}

#[test]
fn a_block_that_is_released_after_a_failed_realloc_is_not_lost() {
    check(
        "struct tile { int *data; };
        void complain(struct tile *);
        int grow(struct tile *t) {
            int *data = realloc(t->data, 99);
            if (!data) { complain(t); free(t->data); t->data = NULL; return 0; }
            t->data = data;
            return 1;
        }",
    );
}
