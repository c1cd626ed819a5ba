//! Hints that must be found.

use super::{Case, check};

#[test]
fn each_call_of_a_wrapper_is_its_own_site_through_layers_and_hooks() {
    check(
        r#"
        struct allocator { void *(*get)(size_t); void (*put)(void *); };
        static struct allocator hooks = { malloc, free };
        static void *take(size_t size) { void *block = hooks.get(size); if (!block) exit(1); return block; }
        static char *copy(const char *text) { return strcpy(take(strlen(text) + 1), text); }
        struct pair { char *key, *value; };
        static struct pair *pair(const char *key, const char *value) {
            struct pair *made = take(sizeof *made);
            made->key = copy(key);
            made->value = copy(value);
            return made;
        }
        int main(void) {
            struct pair *a = pair("a", "1"), *b = pair("b", "2");
            puts(a->key);
            //@ hint: reclaimable a->key
            puts(b->key);
            //@ hint: reclaimable b->key
            puts(a->value);
            puts(b->value);
            hooks.put(a->key);
            hooks.put(b->key);
            return 0;
        }"#,
    );
}

#[test]
fn a_block_that_has_not_escaped_is_unlike_others_from_its_site() {
    check(
        r#"
        void keep(char *);
        int main(int argc, char **argv) {
            for (int i = 0; i < argc; i++) {
                char *line = strdup(argv[i]);
                if (i % 2) { keep(line); continue; }
                puts(line);
                //@ hint: reclaimable line
                puts("next");
                free(line);
            }
        }"#,
    );
}

#[test]
fn a_hint_in_a_callee_holds_for_all_its_callers() {
    check(
        r#"
        struct job { char *input, *log; };
        static void run(struct job *job) {
            puts(job->input);
            //@ hint: dead job->input
            //@ hint: reclaimable job->input
            puts(job->log);
            //@ never: dead job->log
            //@ never: reclaimable job->log
            puts("done");
        }
        static struct job *start(void) {
            struct job *job = xcalloc(sizeof *job);
            job->input = strdup("in");
            job->log = strdup("log");
            return job;
        }
        int main(void) {
            struct job *first = start(), *second = start();
            run(first);
            run(second);
            return second->log[0];
        }"#,
    );
}

#[test]
fn a_global_dies_after_the_last_phase_that_reads_it() {
    check(
        r#"
        static char *table;
        static int *counts;
        static void load(void) { table = xcalloc(64); counts = xcalloc(64 * sizeof *counts); }
        static void count(void) { for (int i = 0; i < 64; i++) counts[i] = table[i]; }
        static void report(void) { printf("%d\n", counts[0]); }
        static void unload(void) { free(table); free(counts); }
        int main(void) {
            load();
            count();
            //@ hint: reclaimable table
            report();
            unload();
        }"#,
    );
}

#[test]
fn a_link_is_dead_until_a_callee_overwrites_it() {
    check(
        r#"
        struct cache { char *entry; };
        static void refill(struct cache *cache) { cache->entry = strdup("new"); }
        int main(int argc, char **argv) {
            for (int i = 0; i < argc; i++) {
                struct cache *cache = xcalloc(sizeof *cache);
                cache->entry = strdup(argv[i]);
                puts(cache->entry);
                //@ hint: dead cache->entry
                puts("waiting");
                refill(cache);
                puts(cache->entry);
            }
        }"#,
    );
}

#[test]
fn a_branch_that_has_no_use_for_a_block_says_so_at_its_brace() {
    check(
        r#"
        int main(int argc, char **argv) {
            char *help = strdup(argv[0]);
            if (argc < 2) {
                puts(help);
            } else {
                //@ hint: reclaimable help
                for (int i = 1; i < argc; i++) puts(argv[i]);
            }
            free(help);
        }"#,
    );
}

#[test]
fn a_block_used_in_a_loop_is_reclaimable_after_it() {
    check(
        r#"
        int main(int argc, char **argv) {
            int *values = NULL, sum = 0;
            for (int i = 0; i < argc; i++) {
                int *grown = realloc(values, (i + 1) * sizeof *values);
                if (!grown) abort();
                values = grown;
                values[i] = atoi(argv[i]);
            }
            for (int i = 0; i < argc; i++) {
                sum += values[i];
                //@ no: reclaimable values
            }
            //@ hint: reclaimable values
            printf("%d\n", sum);
            free(values);
        }"#,
    );
}

#[test]
fn a_field_of_every_node_of_a_list_dies_together() {
    check(
        r#"
        struct word { char *text; size_t length; struct word *next; };
        static struct word *push(struct word *list, const char *text) {
            struct word *word = xcalloc(sizeof *word);
            word->text = strdup(text);
            word->next = list;
            return word;
        }
        static void measure(struct word *word) { for (; word; word = word->next) word->length = strlen(word->text); }
        static void list_free(struct word *word) {
            while (word) { struct word *next = word->next; free(word->text); free(word); word = next; }
        }
        int main(int argc, char **argv) {
            struct word *words = push(NULL, "first");
            size_t total = 0;
            for (int i = 0; i < argc; i++) words = push(words, argv[i]);
            measure(words);
            //@ hint: reclaimable words->text
            for (struct word *word = words; word; word = word->next) total += word->length;
            //@ hint: idle words
            printf("%zu\n", total);
            list_free(words);
        }"#,
    );
}

#[test]
fn arrays_of_pointers_are_spelled_with_a_star() {
    check(
        r#"
        struct row { char *name; int score; };
        int main(int argc, char **argv) {
            struct row **rows = xcalloc(argc * sizeof *rows);
            for (int i = 0; i < argc; i++) { rows[i] = xcalloc(sizeof **rows); rows[i]->name = strdup(argv[i]); }
            //@ --phase 1 | live: rows, rows[*], rows[*]->name
            for (int i = 0; i < argc; i++) { rows[i]->score = strlen(rows[i]->name); }
            //@ hint: dead rows[*]->name
            for (int i = 0; i < argc; i++) printf("%d\n", rows[i]->score);
        }"#,
    );
}

#[test]
fn structs_held_by_value_and_out_parameters_are_followed() {
    check(
        r#"
        struct buffer { char *data; size_t length; };
        static void fill(struct buffer *buffer) { buffer->data = xcalloc(buffer->length = 8); }
        static struct buffer made(void) { struct buffer buffer; fill(&buffer); return buffer; }
        static void name(char **out) { *out = strdup("name"); }
        int main(void) {
            struct buffer first, second = made();
            char *text;
            fill(&first);
            name(&text);
            puts(first.data);
            //@ hint: reclaimable first.data
            puts(second.data);
            //@ hint: reclaimable second.data
            puts(text);
            //@ hint: reclaimable text
            puts("done");
            free(first.data); free(second.data); free(text);
        }"#,
    );
}

#[test]
fn a_comparison_function_keeps_only_what_it_reads() {
    check(
        r#"
        struct row { char *key, *note; };
        static int by_key(const void *a, const void *b) {
            return strcmp(((const struct row *)a)->key, ((const struct row *)b)->key);
        }
        int main(void) {
            struct row *rows = xcalloc(2 * sizeof *rows);
            char *key = strdup("key"), *note = strdup("note");
            for (int i = 0; i < 2; i++) { rows[i].key = key; rows[i].note = note; }
            puts(note);
            //@ hint: reclaimable note
            //@ no: reclaimable key
            qsort(rows, 2, sizeof *rows, by_key);
            //@ hint: reclaimable key
            puts("sorted");
        }"#,
    );
}

#[test]
fn a_library_has_hints_about_its_own_blocks() {
    check(
        r#"
        struct parser { char *token; int line; };
        int scan(const char *text) { return text[0]; }
        int parse(struct parser *parser) {
            char *copy = strdup(parser->token);
            parser->line = scan(copy);
            //@ hint: reclaimable copy
            //@ never: dead parser->token
            printf("%d\n", parser->line);
            free(copy);
            return 0;
        }"#,
    );
}

#[test]
fn a_link_that_is_sure_to_be_overwritten_is_dead_even_in_a_library() {
    check(
        r#"
        struct stack { struct stack *top; int depth; };
        void reset(struct stack *stack) {
            stack->depth = stack->top->depth;
            //@ true: dead stack->top
            stack->depth++;
            stack->top = NULL;
        }"#,
    );
}

#[test]
fn a_hint_is_not_notable_when_the_release_follows_at_once() {
    check(
        r#"
        int main(void) {
            char *a = strdup("a"), *b = strdup("b");
            printf("%s%s", a, b);
            //@ true: reclaimable b
            //@ quiet: reclaimable b
            free(a);
            free(b);
            char *c = strdup("c");
            puts(c);
            //@ true: dead c
            //@ quiet: dead c
            puts("done");
        }"#,
    );
}

#[test]
fn a_branch_that_complains_and_clears_up_is_not_worth_a_glance() {
    check(
        r#"
        static void complain(const char *format, ...) { puts(format); }
        int main(int argc, char **argv) {
            char *text = strdup("text"), **parts = xcalloc(argc * sizeof *parts);
            if (argc > 2) {
                //@ true: reclaimable text
                //@ quiet: reclaimable text
                fprintf(stderr, "too many\n");
                complain("%d", argc);
                for (int i = 0; i < argc; i++) free(parts[i]);
                free(text);
                return 1;
            }
            puts(text);
            free(text);
        }"#,
    );
}

#[test]
fn of_several_aliases_one_is_shown() {
    check(
        r#"
        int main(void) {
            char *text = strdup("text"), *same = text;
            puts(same);
            //@ hint: reclaimable text
            //@ true: reclaimable same
            //@ quiet: reclaimable same
            puts("done");
            free(text);
        }"#,
    );
}

#[test]
fn two_programs_in_one_folder_both_get_hints() {
    let program = "#include <stdio.h>\n#include <string.h>\nchar *make(void);\nint main(void) {
        char *text = make();
        puts(text);
        //@ hint: reclaimable text
        puts(\"done\");\n}";
    let maker = "#include <string.h>\nchar *make(void) { return strdup(\"made\"); }";
    Case::with_files(program, &[("other.c", program), ("make.c", maker)]).check();
}

#[test]
fn an_error_path_that_never_returns_does_not_count() {
    check(
        r#"
        static void die(char *reason) { free(reason); exit(1); }
        int main(int argc, char **argv) {
            char *text = strdup(argv[0]);
            if (argc > 9) die(text);
            puts(text);
            //@ hint: reclaimable text
            puts("done");
        }"#,
    );
}

#[test]
fn a_structure_is_idle_though_its_destructor_takes_more_than_it() {
    check(
        r#"
        struct node { struct node *next; char *value; };
        struct list { struct node *head; };
        static void list_free(struct list *list, void (*release)(void *)) {
            for (struct node *node = list->head, *next; node; node = next) {
                next = node->next;
                release(node->value);
                free(node);
            }
            free(list);
        }
        int main(void) {
            struct list *list = xcalloc(sizeof *list);
            list->head = xcalloc(sizeof *list->head);
            list->head->value = strdup("value");
            puts(list->head->value);
            //@ hint: idle list
            puts("done");
            list_free(list, free);
        }"#,
    );
}

#[test]
fn a_block_is_reclaimable_before_a_guarded_or_wrapped_free() {
    check(
        r#"
        static void release(void *block) { if (block) free(block); }
        struct buffer { char *data, *spare; int size; };
        void shrink(struct buffer *buffer) {
            char *data = buffer->data;
            int size = data[0];
            //@ true: reclaimable data
            size++;
            release(data);
            buffer->size = size;
        }"#,
    );
}

#[test]
fn a_block_is_reclaimable_in_a_callee_that_runs_many_times() {
    check(
        r#"
        struct request { char *body; int size; };
        static void handle(struct request *request) {
            request->size = strlen(request->body);
            //@ hint: reclaimable request->body
            printf("%d\n", request->size);
        }
        int main(int argc, char **argv) {
            for (int i = 0; i < argc; i++) {
                struct request *request = xcalloc(sizeof *request);
                request->body = strdup(argv[i]);
                handle(request);
                free(request->body);
                free(request);
            }
        }"#,
    );
}

#[test]
fn a_line_buffer_is_reclaimable_after_the_last_read() {
    check(
        r#"
        int main(void) {
            char *line = NULL;
            size_t size = 0, count = 0;
            while (getline(&line, &size, stdin) > 0) {
                count++;
            }
            //@ hint: reclaimable line
            printf("%zu\n", count);
            free(line);
        }"#,
    );
}

#[test]
fn a_link_that_a_destructor_has_just_reset_is_not_worth_a_glance() {
    check(
        r#"
        struct text { char *bytes; };
        static void reset(struct text *text) { free(text->bytes); text->bytes = malloc(1); }
        int main(void) {
            struct text text = { NULL };
            reset(&text);
            //@ quiet: dead text.bytes
            puts("done");
        }"#,
    );
}

#[test]
fn branches_that_give_up_and_copies_in_local_structs_are_not_worth_a_glance() {
    check(
        r#"
        struct view { char *bytes; };
        int main(int argc, char **argv) {
            char *text = xcalloc(9), *more = malloc(9);
            if (!more) {
                //@ quiet: reclaimable text
                remove(argv[1]);
                free(text);
                return 1;
            }
            if (argc > 2) {
                fputs("usage", stderr);
                remove(argv[1]);
                free(text);
                return 2;
            }
            struct view view = { text };
            puts(view.bytes);
            //@ quiet: dead view.bytes
            puts(text);
            free(text);
        }"#,
    );
}
