//! What callers show that they believe, and what a path must not merely guess.

use super::{check, check_flawed};

#[test]
fn a_function_that_takes_a_format_borrows_its_strings() {
    check(
        "void note(const char *format, ...);
        void collect(const char *first, ...);
        extern const char *message;
        void a(const char *s) { note(\"%s\", s); }
        void b(const char *s) { char *p = strdup(s); note(message, p); } /* expect: leak */
        void c(const char *s) { char *p = strdup(s); collect(s, p); }",
    );
}

#[test]
fn a_function_whose_callers_go_on_to_free_the_argument_borrows_it() {
    check(
        "int send_text(char *), enqueue(char *);
        void a(void) { char *p = strdup(\"a\"); send_text(p); free(p); }
        int b(void) {
            char *p = strdup(\"b\");
            if (send_text(p) < 0)
                return -1; /* expect: leak */
            free(p);
            return 0;
        }
        void c(void) { char *p = strdup(\"c\"); if (enqueue(p) < 0) free(p); }
        void d(void) { char *p = strdup(\"d\"); if (enqueue(p) < 0) free(p); }",
    );
}

#[test]
fn a_function_whose_callers_destroy_the_result_allocates_it() {
    check(
        "struct pen *pen_new(void), *pen_find(int);
        void pen_draw(struct pen *), pen_destroy(struct pen *);
        void a(void) { struct pen *p = pen_new(); pen_draw(p); pen_destroy(p); }
        void b(void) { struct pen *p = pen_new(); pen_draw(p); pen_destroy(p); }
        void c(int early) {
            struct pen *p = pen_new();
            pen_draw(p);
            if (early)
                return; /* expect: leak */
            pen_destroy(p);
        }
        void d(int old) { struct pen *p = pen_find(1); pen_draw(p); if (old) pen_destroy(p); }",
    );
}

#[test]
fn an_out_parameter_that_callers_free_holds_a_block_once_it_is_used() {
    check(
        "int fetch(char **);
        int a(void) { char *p; if (fetch(&p)) return 1; puts(p); free(p); return 0; }
        int b(void) { char *p; if (fetch(&p)) return 1; puts(p); free(p); return 0; }
        int c(void) {
            char *p;
            if (fetch(&p))
                return 1;
            if (puts(p) < 0)
                return 2; /* expect: leak */
            free(p);
            return 0;
        }",
    );
}

#[test]
fn a_pointer_to_one_of_several_readers_borrows() {
    check(
        "static int narrow(char *p) { return *p != 0; }
        static int wide(char *p) { return *p < 0 ? 2 : 1; }
        static char *last;
        static int keeper(char *p) { last = p; return 0; }
        int (*width)(char *) = narrow, (*visit)(char *) = narrow;
        void configure(void) { width = wide; visit = keeper; }
        int f(void) { char *p = strdup(\"x\"); return p ? width(p) : 0; } /* expect: leak */
        int g(void) { char *p = strdup(\"x\"); return p ? visit(p) : 0; }",
    );
}

#[test]
fn a_release_that_a_global_flag_may_turn_off_happens() {
    check(
        "int exiting;
        static void release(void *p) { if (p && !exiting) free(p); }
        void f(char *old) { release(old); char *p = malloc(1); release(p); }
        void g(void) { char *p = malloc(1); if (!p) return; exiting = 1; release(p); } /* expect: leak */",
    );
}

#[test]
fn a_block_that_needs_a_null_argument_leaks_only_where_one_is_passed() {
    check(
        "#include <unistd.h>
        static char *fill(char *to) { if (!to) to = malloc(8); if (to) *to = 0; return to; }
        void f(char *buffer) { fill(buffer); fill(buffer); getcwd(buffer, 8); }
        void g(void) { fill(NULL); } /* expect: leak */",
    );
}

#[test]
fn a_new_block_differs_from_every_pointer_that_cannot_lead_to_it() {
    check(
        "struct key { char *text; } *next_key(void);
        void f(int copy) {
            struct key *key = next_key();
            char *text = copy ? strdup(key->text) : key->text;
            puts(text);
            if (text != key->text)
                free(text);
        }",
    );
}

#[test]
fn a_struct_that_is_overwritten_as_bytes_has_new_members() {
    check(
        "struct item { int id; char *name; };
        void f(const char *bytes) {
            struct item item;
            for (int i = 0; i < 2; i++) {
                memcpy((char *)&item, bytes + i * sizeof item, strlen(bytes));
                free(item.name);
            }
        }",
    );
}

#[test]
fn a_cycle_through_a_fatal_error_leaves_the_allocator_known() {
    check(
        "_Noreturn void die(const char *);
        char *copy(const char *s);
        static void report(const char *s) { char *line = copy(s); puts(line); free(line); }
        void die(const char *s) { report(s); exit(1); }
        static void *allocate(size_t n) { void *p = malloc(n); if (!p) die(\"no memory\"); return p; }
        char *copy(const char *s) { return strcpy(allocate(strlen(s) + 1), s); }
        void f(void) { puts(copy(\"x\")); } /* expect: leak */",
    );
}

#[test]
fn a_stub_that_a_missing_header_selects_does_not_end_its_callers() {
    check_flawed(&[(
        "a.c",
        "#include \"config.h\"
        #include <stdlib.h>
        static int pass_on(int fd) {
        #ifdef CAN_PASS_DESCRIPTORS
            return fd;
        #else
            return -1;
        #endif
        }
        int f(int fd) {
            char *p = malloc(1);
            if (pass_on(fd) < 0)
                exit(1);
            return 0; /* expect: leak */
        }",
    )]);
}

#[test]
fn a_destructor_that_repeats_what_another_function_empties_does_not_rely_on_it() {
    check(
        "struct style { char *name, *font, *colour; };
        void set(struct style *s) { s->name = strdup(\"n\"); s->font = strdup(\"f\"); s->colour = strdup(\"c\"); }
        void reset(struct style *s) {
            free(s->name); s->name = NULL;
            free(s->font); s->font = NULL;
            free(s->colour); s->colour = NULL;
        }
        void style_free(struct style *s) {
            free(s->name);
            free(s->font);
            free(s); /* expect: leak */
        }
        void replace(struct style *old, struct style *other) { reset(other); style_free(old); }",
    );
}

#[test]
fn scandir_allocates_only_when_it_finds_something() {
    check(
        "#include <dirent.h>
        int f(void) {
            struct dirent **names;
            int count = scandir(\".\", &names, NULL, NULL);
            if (count <= 0)
                return 0;
            return count; /* expect: leak */
        }",
    );
}

#[test]
fn a_callee_that_fails_after_filling_an_out_parameter_hands_it_over() {
    check(
        "static int digits(const char *s, char **out) {
            size_t n = 0;
            if (!*s) return -1;
            *out = calloc(strlen(s) + 1, 1);
            if (!*out) return -1;
            while (*s >= '0' && *s <= '9') (*out)[n++] = *s++;
            return *s ? -1 : 0;
        }
        int f(const char *s) {
            char *number;
            if (digits(s, &number) < 0)
                return 1; /* expect: leak */
            free(number);
            return 0;
        }",
    );
}

#[test]
fn one_of_several_destructors_may_release_any_member() {
    check(
        "struct shape { void (*destroy)(struct shape *); };
        struct label { struct shape base; char *text; };
        static void dot_destroy(struct shape *s) { free(s); }
        static void label_destroy(struct shape *s) { free(((struct label *)s)->text); free(s); }
        void dot(struct shape *s) { s->destroy = dot_destroy; }
        static struct shape *label(void) {
            struct label *l = malloc(sizeof *l);
            if (!l) abort();
            l->text = malloc(8);
            l->base.destroy = label_destroy;
            return &l->base;
        }
        void f(void) { struct shape *s = label(); s->destroy(s); }",
    );
}

#[test]
fn a_counting_setter_may_be_given_the_value_that_it_holds() {
    check(
        "struct node { int count; struct node *child; };
        static struct node *make(void) { struct node *n = calloc(1, sizeof *n); if (!n) abort(); n->count = 1; return n; }
        static void drop(struct node *n) { if (!n || --n->count) return; drop(n->child); free(n); }
        static void set(struct node *n, struct node *child) { child->count++; drop(n->child); n->child = child; }
        void f(void) { struct node *n = make(), *c = make(); set(n, c); set(n, c); drop(c); drop(n); }",
    );
}

#[test]
fn a_member_of_a_record_that_a_search_finds_is_already_filled() {
    let table = "struct entry { int key; char *value; struct entry *next; } *buckets[16];
        void drop(struct entry *e) { free(e->value); free(e); }
        void put(int key, const char *value) {
            for (struct entry *e = buckets[key & 15]; e; e = e->next)
                if (e->key == key) {
                    e->value = strdup(value); /* expect: leak */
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
        "e->value = strdup(value); /* expect: leak */",
        "free(e->value); e->value = strdup(value);",
    ));
}

#[test]
fn a_destructor_answers_for_the_type_that_it_casts_to() {
    check(
        "struct shape { int kind; };
        struct label { struct shape base; char *text; };
        struct shape *label(void) { struct label *l = malloc(sizeof *l); if (!l) abort(); l->text = malloc(8); return &l->base; }
        void label_destroy(struct shape *s) {
            struct label *l = (struct label *)s;
            free(l); /* expect: leak */
        }",
    );
}
