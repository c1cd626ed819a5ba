//! Ownership across files, headers and configuration.

use super::{check_flawed, check_project};

#[test]
fn summaries_cross_files_and_layers_of_wrappers() {
    check_project(&[
        (
            "util.h",
            "#include <stdlib.h>\nvoid *xmalloc(size_t); char *scratch(void); void scratch_done(char *);",
        ),
        (
            "util.c",
            "#include \"util.h\"\nvoid *xmalloc(size_t n) { void *p = malloc(n); if (!p) abort(); return p; }",
        ),
        (
            "scratch.c",
            "#include \"util.h\"\nchar *scratch(void) { return xmalloc(9); }\nvoid scratch_done(char *p) { free(p); }",
        ),
        (
            "main.c",
            "#include \"util.h\"
            int f(int early) {
                char *p = scratch();
                if (early)
                    return 1; /* expect: leak */
                scratch_done(p);
                return 0;
            }",
        ),
    ]);
}

#[test]
fn a_checkout_without_its_generated_and_third_party_headers_is_still_checked() {
    check_flawed(&[(
        "main.c",
        "#include \"config.h\"
        #include <stdlib.h>
        #include <string.h>
        #include <toolkit/window.h>
        int f(tk_window_t *window, const char *title) {
            char *copy = strdup(title);
            if (window->state == TK_CLOSED)
                return -1; /* expect: leak */
            tk_set_title(window, copy);
            return 0;
        }",
    )]);
}

#[test]
fn a_function_whose_result_the_project_frees_allocates() {
    check_project(&[(
        "main.c",
        "#include <stdlib.h>
        struct reply { int code; } *ask(void);
        int careful(void) { struct reply *r = ask(); int code = r->code; free(r); return code; }
        int careless(void) { struct reply *r = ask(); return r->code; } /* expect: leak */",
    )]);
}

#[test]
fn attributes_describe_functions_that_have_no_body() {
    check_project(&[(
        "main.c",
        "void drop(void *) __attribute__((ownership_takes(malloc, 1)));
        void *make(void) __attribute__((malloc));
        void lost(void) { make(); } /* expect: leak */
        void twice(void) { void *p = make(); drop(p); drop(p); } /* expect: double-free */",
    )]);
}

#[test]
fn a_function_in_a_header_is_reported_once() {
    check_project(&[
        ("a.h", "#include <stdlib.h>\nstatic inline void f(void) { malloc(1); } /* expect: leak */"),
        ("a.c", "#include \"a.h\"\nvoid a(void) { f(); }"),
        ("b.c", "#include \"a.h\"\nvoid b(void) { f(); }"),
    ]);
}

#[test]
fn a_destructor_that_forgets_a_member_is_blamed_once_for_all_of_its_callers() {
    super::check(
        "struct user { char *name, *home; };
        struct user *user_new(void) { struct user *u = calloc(1, sizeof *u); if (u) u->home = strdup(\"/\"); return u; }
        void user_free(struct user *u) {
            free(u->name);
            free(u); /* expect: leak */
        }
        void one(void) { user_free(user_new()); }
        void two(void) { user_free(user_new()); }",
    );
}

#[test]
fn a_teardown_that_leaves_a_member_that_nothing_releases_is_blamed() {
    super::check(
        "struct server { char *socket, *log; };
        void server_init(struct server *s) { s->log = malloc(9); s->socket = strdup(\"0\"); }
        void server_fini(struct server *s) { free(s->log); } /* expect: leak */",
    );
}

#[test]
fn a_member_that_some_setter_clears_is_still_the_destructors_to_release() {
    super::check(
        "struct output { char *name, *image; };
        void choose(struct output *o) { o->image = strdup(\"a\"); }
        void supersede(struct output *o) { free(o->image); o->image = NULL; }
        void output_free(struct output *o) { free(o->name); free(o); } /* expect: leak */",
    );
}

#[test]
fn an_allocator_that_reports_failure_through_code_that_allocates_is_still_an_allocator() {
    super::check(
        "static void *alloc(size_t n);
        static char *copy(const char *s) { char *p = alloc(strlen(s) + 1); return p ? strcpy(p, s) : p; }
        static void complain(const char *s) { char *text = copy(s); puts(text); free(text); }
        static void *alloc(size_t n) { void *p = malloc(n); if (!p) complain(\"no memory\"); return p; }
        void f(void) { puts(copy(\"x\")); } /* expect: leak */",
    );
}
