//! Claims that are true about reads, and yet must be no hint, because acting on them would do harm.
//! Each stands beside a twin in which the hint is given.

use crate::testing::check;

/// Checks a program twice. With `safe` in place of `$`, the hint holds at `//@`; with each of
/// `harmful`, there is none.
#[track_caller]
fn twins(source: &str, hint: &str, safe: &str, harmful: &[&str]) {
    check(&source.replace('$', safe).replace("//@", &format!("//@ true: {hint}")));
    for harmful in harmful {
        check(&source.replace('$', harmful).replace("//@", &format!("//@ no: {hint}")));
    }
}

#[test]
fn a_path_that_exits_does_not_show_that_a_block_can_be_freed() {
    let source = "int execv(const char *, char **);
        static void leave_if(int yes) { if (yes) exit(0); }
        int main(int argc, char **argv) {
            char *name = \"default\";
            if (argc > 1) name = strdup(argv[1]);
            puts(name);
            //@
            $
            free(name);
        }";
    let exits = ["if (argc == 1) exit(0);", "leave_if(argc == 1);", "if (argc == 1) execv(\"x\", argv);"];
    twins(source, "reclaimable name", "free(xcalloc(argc));", &exits);
}

#[test]
fn a_block_that_can_be_freed_stays_reclaimable_before_an_exit() {
    let source = "int main(int argc, char **argv) {
            char *name = strdup(argv[0]);
            if (argc == 1) { $ }
            if (argc > 1) {
                puts(name);
            }
            //@
            if (argc == 1) exit(0);
            free(name);
        }";
    twins(source, "reclaimable name", "name = NULL;", &["name++;", "free(name);", "name = argv[0];"]);
}

#[test]
fn each_pointer_on_the_way_must_be_there() {
    let source = "struct entry { char *value; };
        static struct entry *entry(void) { struct entry *e = xcalloc(sizeof *e); e->value = strdup(\"\"); return e; }
        static void reset(struct entry *e, int show) {
            if (show) {
                puts(e->value);
            }
            //@
            puts(\"resetting\");
        }
        int main(int argc, char **argv) {
            struct entry *e = entry();
            if (argc == 1) { $ }
            reset(e, argc - 1);
        }";
    for hint in ["dead e->value", "reclaimable e->value"] {
        twins(source, hint, "e = entry();", &["e = NULL;", "free(e);", "e += argc;"]);
    }
}

#[test]
fn a_link_that_may_never_have_been_set_is_not_reclaimable() {
    let source = "struct entry { char *value; };
        static struct entry *kept;
        static void load(int full) { kept = malloc(sizeof *kept); $ if (full) kept->value = strdup(\"\"); }
        int main(int argc, char **argv) {
            load(argc > 1);
            if (!kept) abort();
            if (argc > 1) {
                puts(kept->value);
            }
            //@
            puts(\"done\");
        }";
    let garbage = ["", "memset(kept, 0xff, sizeof *kept);"];
    twins(source, "reclaimable kept->value", "kept->value = NULL;", &garbage);
}

#[test]
fn another_name_for_a_freed_value_may_lie_in_a_freed_block() {
    let source = "struct entry { char *value; };
        int consume(struct entry *e) {
            char *value = e->value;
            $
            int first = value[0];
            //@
            first++;
            free(value);
            return first;
        }";
    twins(source, "reclaimable e->value", "", &["free(e);"]);
}

#[test]
fn a_release_is_not_put_where_a_loop_would_repeat_it() {
    let source = "int main(int argc, char **argv) {
            char *text = strdup(argv[0]);
            for (int n = strlen(text); n; n--) {
                //@
                putchar('.');
                $
            }
            free(text);
        }";
    twins(source, "reclaimable text", "break;", &[""]);
}

#[test]
fn bytes_that_may_be_a_number_are_no_link() {
    let source = "struct node { int kind; };
        struct text { struct node base; char *chars; };
        struct other { struct node base; $ };
        int main(int argc, char **argv) {
            struct node *node = xcalloc(32);
            struct text *text = (struct text *)node;
            if (argc > 1) text->chars = strdup(argv[1]); else SET(((struct other *)node));
            if (argc > 1) {
                puts(text->chars);
            }
            //@
            if (argc == 1) SHOW(((struct other *)node));
        }";
    let number = "long value;\n#define SET(o) o->value = 4\n#define SHOW(o) putchar(o->value)\n";
    let text =
        "int pad; char value[8];\n#define SET(o) strcpy(o->value, \"a\")\n#define SHOW(o) puts(o->value)\n";
    for hint in ["dead text->chars", "reclaimable text->chars"] {
        twins(source, hint, &format!("char *unused; {number}"), &[number, text]);
    }
}

#[test]
fn a_number_in_pinned_memory_may_be_read_before_its_bytes_are_overwritten() {
    let source = "struct text { long kind; char *chars; }; struct number { long kind, value; };
        long convert(struct text *text) {
            long sum = text->kind ? text->chars[0] : 0;
            //@
            sum += ((struct number *)text)->$;
            text->chars = NULL;
            return sum;
        }";
    twins(source, "dead text->chars", "kind", &["value"]);
}

#[test]
fn a_link_in_a_constant_is_not_dead() {
    let source = "struct options { char *name; };
        static $ struct options defaults;
        int main(int argc, char **argv) {
            struct options *options = (struct options *)&defaults;
            if (argc > 1) { struct options *own = xcalloc(8); own->name = strdup(argv[1]); options = own; }
            RESET
            puts(options->name ? options->name : \"\");
            //@
        }";
    twins(
        source,
        "dead options->name",
        "\n#define RESET defaults.name = NULL;\n",
        &["const\n#define RESET\n"],
    );
}

#[test]
fn a_link_that_others_may_read_at_any_time_is_not_dead() {
    let source = "struct slot { char *$ current; };
        void publish(struct slot *slot, char *next) {
            int first = slot->current[0];
            //@
            slot->current = next;
        }";
    twins(source, "dead slot->current", "", &["_Atomic", "volatile"]);
}

#[test]
fn links_are_copied_in_words_of_any_size_and_from_any_member() {
    let source = "struct message { char header[8]; int counts[2]; char tail[8]; char *body; };
        #define COPY(T) static void copy_##T(void *to, void *from, int n) { \\
            for (T *t = to, *f = from; n > 0; n -= sizeof(T)) *t++ = *f++; }
        COPY(char) COPY(short) COPY(int) COPY(double)
        int main(int argc, char **argv) {
            struct message *m = xcalloc(sizeof *m), copy;
            m->body = strdup(\"text\");
            puts(m->body);
            //@
            $
        }";
    let safe = "strcpy(copy.tail, m->tail); copy_int(copy.counts, m->counts, argc);";
    let copies = [
        "copy_short(&copy, m, sizeof copy); puts(copy.body);",
        "copy_int(&copy, m, sizeof copy); puts(copy.body);",
        "copy_double(&copy, m, sizeof copy); puts(copy.body);",
        "copy_char(&copy, m->header, argc); puts(copy.body);",
        "memcpy(&copy, m->header, argc); puts(copy.body);",
        "memcpy(copy.tail, m->tail, 16); puts(copy.body);",
        "memcpy(copy.tail, m->tail, argc); puts(copy.body);",
        "copy_int(copy.counts, m->counts, 24); puts(copy.body);",
    ];
    for hint in ["dead m->body", "reclaimable m->body"] {
        twins(source, hint, safe, &copies);
    }
}

/// `$` stands in the destructor, and `body` between the last use and the end of `main`.
fn visit(body: &str) -> String {
    format!(
        "struct tally {{ int open; }};
        struct visit {{ struct tally *tally; char *user; }};
        static struct {{ const char *name; int open; }} registry = {{ \"visits\" }};
        static int closed;
        void unknown(void);
        static void leave_if(int yes) {{ if (yes) exit(0); }}
        static int visit_free(struct visit *v, int mode) {{ $ free(v->user); free(v); return mode; }}
        int main(int argc, char **argv) {{
            struct tally tally = {{ 1 }};
            struct visit *v = xcalloc(sizeof *v);
            v->tally = &tally;
            v->user = strdup(argv[0]);
            puts(v->user);
            //@
            printf(\"%d %d %d\", tally.open, registry.open, closed);
            {body}
        }}"
    )
}

#[test]
fn a_destructor_writes_nothing_outside_its_structure() {
    let effects =
        ["v->tally->open--;", "registry.open--;", "closed++;", "int *open = &registry.open; --*open;"];
    twins(&visit("visit_free(v, 0);"), "idle v", "v->user[0] = 0;", &effects);
}

#[test]
fn a_destructor_is_called_alike_on_every_path_that_leaves_the_hint() {
    let calls = [
        "visit_free(v, argc);",
        "return visit_free(v, 0);",
        "if (argc > 1) visit_free(v, 0); else visit_free(v, 1);",
        "if (argc > 1) exit(0); visit_free(v, 0);",
        "leave_if(argc > 1); visit_free(v, 0);",
        "unknown(); visit_free(v, 0);",
    ];
    let safe = "free(xcalloc(1)); if (argc > 1) visit_free(v, 1); else visit_free(v, 1);";
    twins(&visit("BODY").replace('$', "").replace("BODY", "$"), "idle v", safe, &calls);
}

#[test]
fn a_destructor_keeps_its_null_guard() {
    let source = "struct doc { char *text; };
        static void doc_free(struct doc *d) { $ free(d->text); free(d); }
        int main(int argc, char **argv) {
            struct doc *d = argc > 1 ? xcalloc(sizeof *d) : NULL;
            if (argc > 1) {
                d->text = strdup(argv[1]);
            }
            //@
            puts(\"done\");
            if (d) doc_free(d);
        }";
    twins(source, "idle d", "if (!d) return;", &[""]);
}
