//! Hints that would be false. Each test has a true hint too, where it can, to show that it looked.

use super::{Case, check};

/// `before` and `after` stand around a plain use of `box->text`, and together keep its block in use.
#[track_caller]
fn keeps_alive(declarations: &str, before: &str, after: &str) {
    check(&format!(
        "struct box {{ long count; char *text; }};\n{declarations}
        int main(void) {{
            struct box *box = xcalloc(sizeof *box);
            char *control = strdup(\"control\");
            box->text = strdup(\"text\");
            {before}
            printf(\"%s%s\", box->text, control);
            //@ true: reclaimable control
            //@ no: reclaimable box->text
            puts(\"wait\");
            {after}
            return 0;
        }}"
    ));
}

#[test]
fn the_plain_case_has_the_hint_that_the_others_forbid() {
    check(
        "struct box { char *text; };
        int main(void) {
            struct box *box = xcalloc(sizeof *box);
            box->text = strdup(\"text\");
            puts(box->text);
            //@ true: reclaimable box->text
        }",
    );
}

#[test]
fn casts_and_unions_reach_one_link_by_two_names() {
    keeps_alive("struct other { long n; void *any; };", "", "puts(((struct other *)box)->any);");
    keeps_alive("", "", "puts(((char **)box)[1]);");
    keeps_alive("", "", "puts(*(char **)((char *)box + 8));");
    keeps_alive(
        "union u { char *text; unsigned long bits; } u;",
        "u.text = box->text;",
        "puts((char *)u.bits);",
    );
    keeps_alive("", "char **inner = &box->text;", "puts(((struct box *)((char *)inner - 8))->text);");
}

#[test]
fn pointers_travel_as_numbers_and_bytes() {
    keeps_alive("", "unsigned long bits = (unsigned long)box->text | 1;", "puts((char *)(bits & ~1ul));");
    keeps_alive("", "unsigned long bits; memcpy(&bits, &box->text, 8);", "puts((char *)bits);");
    keeps_alive(
        "struct cell { unsigned long bits; char *p; } c;",
        "memcpy(&c.bits, &box->text, 8);",
        "puts((char *)c.bits);",
    );
    keeps_alive(
        "",
        "char bytes[16]; memcpy(bytes, box, 16); struct box copy;",
        "memcpy(&copy, bytes, 16); puts(copy.text);",
    );
    let by_hand =
        "static void move(void *to, void *from, int n) { char *t = to, *f = from; while (n--) *t++ = *f++; }";
    keeps_alive(by_hand, "struct box copy; move(&copy, box, sizeof copy);", "puts(copy.text);");
    keeps_alive(by_hand, "struct box copy;", "move(&copy, box, sizeof copy); puts(copy.text);");
    keeps_alive(
        "",
        "char printed[32]; void *back; sprintf(printed, \"%p\", (void *)box->text);",
        "sscanf(printed, \"%p\", &back); puts(back);",
    );
    keeps_alive(
        "",
        "FILE *file = tmpfile(); void *back; fprintf(file, \"%p\", (void *)box->text);",
        "rewind(file); fscanf(file, \"%p\", &back); puts(back);",
    );
}

#[test]
fn copies_of_a_block_carry_its_links() {
    keeps_alive("", "struct box copy = *box;", "puts(copy.text);");
    keeps_alive("", "", "struct box *grown = realloc(box, 64); puts(grown->text);");
    keeps_alive(
        "",
        "struct box row[3]; row[0] = *box; memmove(row + 1, row, 2 * sizeof *row);",
        "puts(row[1].text);",
    );
    keeps_alive(
        "static struct box same(struct box b) { return b; }",
        "struct box copy = same(*box);",
        "puts(copy.text);",
    );
}

#[test]
fn interior_pointers_and_comparisons_need_the_block() {
    keeps_alive("", "char *tail = strchr(box->text, 'x');", "puts(tail);");
    keeps_alive("", "char *end; strtol(box->text, &end, 10);", "puts(end);");
    keeps_alive("", "char *other = strdup(\"\");", "if (other == box->text) return 1;");
    keeps_alive("", "char *end = box->text + 2;", "return end - box->text;");
}

#[test]
fn variable_arguments_are_used_by_the_callee() {
    let show = "#include <stdarg.h>\nstatic char *kept;
        static void keep(int n, ...) { va_list l; va_start(l, n); while (n--) kept = va_arg(l, char *); va_end(l); }
        static void say(const char *f, ...) { va_list l; va_start(l, f); vprintf(f, l); va_end(l); }";
    keeps_alive(show, "keep(2, \"\", box->text);", "puts(kept);");
    keeps_alive(show, "", "say(\"%s\", box->text);");
}

#[test]
fn unseen_code_may_use_all_that_it_reaches() {
    keeps_alive("void unknown(void *);", "unknown(box);", "");
    keeps_alive("struct box *shared; void unknown(void);", "shared = box;", "unknown();");
    keeps_alive(
        "static struct box *kept; static void broken(void) { puts(kept->text; }",
        "kept = box;",
        "broken();",
    );
    keeps_alive("", "__asm__ volatile(\"\" : : \"r\"(box));", "");
    keeps_alive("extern void (*hook)(struct box *);", "hook(box);", "");
}

#[test]
fn the_library_keeps_pointers_and_calls_back() {
    let farewell = "static struct box *kept; static void bye(void) { puts(kept->text); }";
    keeps_alive(farewell, "kept = box; atexit(bye);", "");
    keeps_alive("", "strtok(box->text, \"e\");", "puts(strtok(NULL, \"e\"));");
    keeps_alive("", "setvbuf(stdout, box->text, 0, 4);", "");
    let thread = "int pthread_create(void *, void *, void *(*)(void *), void *);
        static void *work(void *box) { puts(((struct box *)box)->text); return 0; }";
    keeps_alive(thread, "long id; pthread_create(&id, 0, work, box);", "");
    let handler = "void (*signal(int, void (*)(int)))(int); static struct box *kept; static void on(int n) { puts(kept->text); }";
    keeps_alive(handler, "kept = box; signal(2, on);", "");
}

#[test]
fn two_unknown_pointers_are_not_the_same_one() {
    check(
        "int *get(void);
        int main(void) {
            int *a = get(), *b = get();
            //@ true: reclaimable b
            //@ no: reclaimable a
            free(b);
            return *a;
        }",
    );
}

#[test]
fn arguments_may_be_evaluated_in_any_order() {
    check(
        r#"
        static int size(char *text) { return strlen(text); }
        static int first(char *copy) {
            int letter = copy[0];
            //@ true: dead copy
            //@ no: reclaimable copy
            return putchar(letter);
        }
        int main(void) { char *text = strdup("text"); printf("%d %d", size(text), first(text)); }"#,
    );
}

#[test]
fn a_private_ring_may_be_given_away() {
    let ring = "struct ring { struct ring *next; char *text; }; void unknown(void *);";
    let make = "struct ring *ring = xcalloc(sizeof *ring); ring->next = ring; ring->text = box->text;";
    keeps_alive(ring, make, "unknown(ring);");
}

#[test]
fn a_cleanup_function_uses_its_variable() {
    keeps_alive(
        "static void show(struct box **b) { puts((*b)->text); }",
        "struct box *held __attribute__((cleanup(show))) = box;",
        "",
    );
}

#[test]
fn a_jump_skips_the_overwrite() {
    check(
        r#"
        #include <setjmp.h>
        static jmp_buf recover;
        static char *message;
        static void fail(int n) { if (n) longjmp(recover, 1); }
        static void work(int n) {
            puts(message);
            //@ no: dead message
            //@ no: reclaimable message
            fail(n);
            //@ true: dead message
            message = strdup("second");
        }
        int main(int argc, char **argv) {
            message = strdup(argv[0]);
            if (setjmp(recover)) { puts(message); return 1; }
            work(argc);

        }"#,
    );
}

#[test]
fn a_store_that_may_be_to_another_link_kills_nothing() {
    check(
        r#"
        struct node { char *text; };
        static void reset(struct node *a, struct node *b) {
            puts(b->text);
            //@ no: dead b->text
            a->text = NULL;
            puts(b->text);
        }
        int main(void) {
            struct node *nodes[2];
            for (int i = 0; i < 2; i++) { nodes[i] = xcalloc(sizeof(struct node)); nodes[i]->text = strdup("text"); }
            reset(nodes[0], nodes[1]);
        }"#,
    );
}

#[test]
fn only_the_start_of_a_block_that_is_still_there_is_reclaimable() {
    check(
        r#"
        static void consume(char *text) { puts(text); free(text); }
        int main(int argc, char **argv) {
            char local[8] = "", *text = strdup("text"), *inside = strdup("ab") + 1, *either = argc > 1 ? local : strdup("");
            puts(inside);
            puts(either);
            consume(text);
            //@ no: reclaimable text
            //@ never: reclaimable inside
            //@ never: reclaimable either
            FILE *file = fopen(argv[0], "r");
            fgetc(file);
            //@ never: reclaimable file
            puts("done");
        }"#,
    );
}

#[test]
fn no_hint_reaches_through_a_freed_block() {
    check(
        r#"
        struct box { char *text; };
        static char *unwrap(struct box *box) { char *text = box->text; free(box); return text; }
        int main(void) {
            struct box *outer = xcalloc(sizeof *outer);
            outer->text = strdup("text");
            puts(unwrap(outer));
            //@ no: dead outer->text
            //@ no: reclaimable outer->text
            puts("done");
        }"#,
    );
}

#[test]
fn a_loop_that_frees_a_list_leaves_its_head_dangling() {
    check(
        r#"
        struct node { struct node *next; };
        struct list { struct node *head; };
        static void empty(struct list *list) {
            for (struct node *node = list->head, *next; node; node = next) { next = node->next; free(node); }
            //@ no: reclaimable list->head
            puts("done");
        }
        int main(void) {
            struct list *list = xcalloc(sizeof *list);
            list->head = xcalloc(sizeof *list->head);
            empty(list);
        }"#,
    );
}

#[test]
fn a_structure_is_not_idle_while_a_part_is_in_use_or_another_owner_remains() {
    check(
        r#"
        struct doc { int owners; char *text; };
        static struct doc *doc_new(void) { struct doc *d = xcalloc(sizeof *d); d->text = strdup("text"); return d; }
        static void doc_free(struct doc *d) { free(d->text); free(d); }
        static void doc_release(struct doc *d) { if (--d->owners == 0) doc_free(d); }
        static void doc_close(struct doc *d) { puts("closing"); doc_free(d); }
        int main(void) {
            struct doc *whole = doc_new(), *counted = doc_new(), *loud = doc_new();
            char *part = whole->text;
            //@ no: idle whole
            puts(part);
            //@ hint: idle whole
            counted->owners = 2;
            puts(loud->text);
            puts("wait");
            //@ never: idle counted
            //@ never: idle loud
            doc_release(counted);
            doc_close(loud);
            doc_free(whole);
            puts(counted->text);
        }"#,
    );
}

#[test]
fn the_callers_of_a_library_may_use_what_they_can_reach() {
    check(
        r#"
        struct box { char *text; };
        char *exported;
        static char *cache;
        const char *cached(void) { return cache; }
        struct box *fill(struct box *given) {
            struct box *made = xcalloc(sizeof *made);
            made->text = strdup("a");
            //@ no: dead made->text
            given->text = strdup("b");
            //@ no: dead given->text
            exported = strdup("c");
            cache = strdup("d");
            puts("wait");
            //@ never: reclaimable exported
            //@ never: reclaimable cache
            return made;
        }"#,
    );
}

#[test]
fn a_test_program_does_not_speak_for_a_librarys_other_users() {
    let library = "#include <stdio.h>\nstruct box { char *text; };
        void unused(void) {}
        void show(struct box *box) {
            puts(box->text);
            //@ never: dead box->text
            puts(\"shown\");
        }";
    let test = "#include <string.h>\nstruct box { char *text; }; void show(struct box *);
        int main(void) { struct box box = { strdup(\"text\") }; show(&box); }";
    Case::with_files(library, &[("main.c", test)]).check();
    let closed = library.replace("never", "true");
    Case::with_files(&closed, &[("main.c", test), ("heaplive.toml", "closed = true")]).check();
}

#[test]
fn a_name_that_a_missing_header_may_define_could_be_a_macro() {
    check(
        r#"
        #include "missing.h"
        int main(void) {
            char *text = strdup("text");
            puts(text);
            //@ never: reclaimable text
            LOG_LOCALS();
        }"#,
    );
}

#[test]
fn a_hidden_name_is_never_the_root_of_a_hint() {
    check(
        r#"
        int main(void) {
            char *text = strdup("outer"), *same = text;
            {
                char *text = "inner";
                puts(same);
                //@ true: reclaimable same
                //@ no: reclaimable text
                puts(text);
            }
        }"#,
    );
}
