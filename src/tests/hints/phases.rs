//! A member or a global that only one phase of a run needs.

use crate::testing::check;

/// `handler` may run at any time, and `later` runs after the first pass.
fn passes(marker: &str, handler: &str, later: &str) {
    check(&format!(
        "void (*signal(int, void (*)(int)))(int);
        struct audit {{ char *seen; char *name; int stop; }};
        static struct audit *running;
        static void on_signal(int number) {{ {handler} }}
        static void first(struct audit *audit) {{
            audit->seen = xcalloc(64);
            audit->seen[1]++;
            //@ {marker} audit->seen
        }}
        static void second(struct audit *audit) {{ for (int i = 0; !audit->stop; i++) puts(\"\"); {later} }}
        int main(void) {{
            struct audit *audit = running = xcalloc(sizeof *audit);
            signal(2, on_signal);
            first(audit);
            second(audit);
            free(audit->seen);
        }}"
    ));
}

#[test]
fn a_handler_that_changes_no_link_keeps_alive_only_what_it_uses() {
    for handler in ["running->stop = number;", "puts(running->name);"] {
        passes("hint: reclaimable", handler, "");
    }
    for handler in ["running->seen[0] = 1;", "puts(running->seen);", "running->name = running->seen;"] {
        passes("no: reclaimable", handler, "");
    }
    passes("no: reclaimable", "running->stop = number;", "puts(running->seen);");
}

#[test]
fn the_link_is_cleared_only_if_it_is_then_just_freed() {
    passes("action: reclaimable", "running->stop = number;", "");
    for later in ["if (audit->seen) puts(\"ran\");", "char *seen = audit->seen; audit->seen = 0; free(seen);"]
    {
        passes("no-action: reclaimable", "running->stop = number;", later);
    }
}

#[test]
fn a_walker_runs_only_the_callback_that_it_is_given() {
    let source = "static char *table;
        static void walk(void (*visit)(int), int n) { if (n) { visit(n); walk(visit, n - 1); } }
        static void count(int n) { table[n]++; }
        static void show(int n) { puts(\"\"); }
        int main(void) {
            table = xcalloc(8);
            walk(count, 3);
            //@
            walk($, 3);
        }";
    check(&source.replace('$', "show").replace("//@", "//@ hint: dead table"));
    check(&source.replace('$', "count").replace("//@", "//@ no: dead table"));
}

#[test]
fn the_clean_up_of_a_local_struct_can_move_up() {
    let source = "struct text { int room; char *bytes; };
        static char nothing[1];
        static void text_set(struct text *text) { text->bytes = realloc(NULL, 8); if (!text->bytes) abort(); text->room = 8; }
        static void text_drop(struct text *text) { if (text->room) free(text->bytes); text->bytes = nothing; # }
        int main(int count, char **words) {
            struct text path = { 0, nothing };
            text_set(&path);
            char *bytes = path.bytes;
            puts(path.bytes);
            //@
            for (int i = 0; i < count; i++) puts($);
            text_drop(&path);
        }";
    let with = |marker: &str, used, more| {
        check(&source.replace("//@", marker).replace('$', used).replace('#', more))
    };
    with("//@ action: idle path", "words[i]", "");
    with("//@ no: idle path", "bytes", "");
    with("//@ no: idle path", "path.room ? \"a\" : \"b\"", "");
    with("//@ no: idle path", "nothing", "text->bytes[0] = 0;");
}

#[test]
fn a_carved_block_is_reclaimable_by_its_start_alone() {
    let source = "struct tally { int counts[4]; };
        static struct tally best;
        static struct tally **carve(int n) {
            char *memory = xcalloc(n * 24);
            struct tally **each = (struct tally **)$;
            memory += n * 8;
            for (int i = 0; i < n; i++) each[i] = (struct tally *)memory + i;
            return each;
        }
        int main(int count, char **words) {
            struct tally **each = carve(count);
            best = *each[0];
            //@
            while (count--) puts(words[count]);
        }";
    check(&source.replace('$', "memory").replace("//@", "//@ hint: reclaimable each"));
    check(&source.replace('$', "(memory + 8)").replace("//@", "//@ no: reclaimable each"));
}

#[test]
fn a_block_that_is_yet_to_be_published_is_watched_too() {
    let source = "void (*signal(int, void (*)(int)))(int);
        int raise(int);
        struct job { char *name; };
        static struct job *current;
        static void on_signal(int number) { puts(current->name); }
        int main(void) {
            signal(2, on_signal);
            struct job *job = xcalloc(sizeof *job);
            job->name = xcalloc(8);
            //@ no: dead job->name //@ no: reclaimable job //@ no: reclaimable job->name
            current = job;
            raise(2);
            //@ no: reclaimable job->name
            free(job);
        }";
    check(source);
}

#[test]
fn a_link_is_not_cleared_if_its_block_has_another_holder() {
    let source = "struct cache { char *text; };
        static void show(struct cache *cache) {
            puts(cache->text);
            //@ no-action: reclaimable cache->text
            puts(\"\");
        }
        static void end(struct cache *cache) { free(cache->text); }
        int main(int count, char **words) {
            struct cache *a = xcalloc(8), *b = xcalloc(8);
            char *kept = b->text = a->text = xcalloc(8);
            show(a);
            $
        }";
    for end in ["end(count ? a : b);", "a->text = kept; end(a);", "*a = *b; end(a);"] {
        check(&source.replace('$', end));
    }
}
