//! Hints that would be false. Each test has a true hint too, where it can, to show that it looked.

use crate::testing::{check, check_files};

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
        "static struct box *kept; static void broken(void) { puts(kept->text; } //@ degraded: syntax",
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
    check_files(&[("box.c", library), ("main.c", test)]);
    let closed = library.replace("never", "true");
    check_files(&[("box.c", &closed), ("main.c", test), ("heaplive.toml", "closed = true")]);
}
