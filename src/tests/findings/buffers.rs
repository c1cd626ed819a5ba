//! Growable buffers, and the allocators under them.

use crate::testing::check;

const BUFFER: &str = "#include <stdint.h>
    struct text { size_t capacity, length; char *bytes; };
    static char empty[1];
    #define TEXT_INIT { 0, 0, empty }
    static void die(void) { exit(1); }
    static void check_limit(size_t size) {
        static size_t limit;
        if (!limit) limit = getenv(\"LIMIT\") ? 4096 : SIZE_MAX;
        if (size > limit) die();
    }
    static void *resize(void *old, size_t size) {
        if (!size) { free(old); old = NULL; size = 1; }
        check_limit(size);
        void *new = realloc(old, size);
        if (!new) die();
        return new;
    }
    static size_t sum(size_t a, size_t b) { if (b > SIZE_MAX - a) die(); return a + b; }
    static void reserve(struct text *t, size_t extra) {
        size_t needed = sum(sum(t->length, extra), 1);
        if (!t->capacity) t->bytes = NULL;
        if (needed > t->capacity) { t->bytes = resize(t->bytes, needed); t->capacity = needed; }
    }
    static void add(struct text *t, const char *s) {
        size_t n = strlen(s);
        reserve(t, n);
        memcpy(t->bytes + t->length, s, n + 1);
        t->length += n;
    }
    static void release(struct text *t) { if (t->capacity) free(t->bytes); }
";

#[track_caller]
fn check_with_buffer(text: &str) {
    check(&format!("{BUFFER}{text}"));
}

#[test]
fn a_guard_against_overflow_does_not_cut_the_path_short() {
    check_with_buffer(
        "int f(const char *s, int early) {
            struct text t = TEXT_INIT;
            add(&t, s);
            add(&t, s);
            if (early)
                return 1; //@ finding: leak
            release(&t);
            return 0;
        }",
    );
}

#[test]
fn a_buffer_that_grows_in_a_loop_is_still_followed() {
    check_with_buffer(
        "void f(char **words) {
            struct text t = TEXT_INIT;
            while (*words)
                add(&t, *words++);
            puts(t.bytes);
        } //@ finding: leak",
    );
}

#[test]
fn an_empty_buffer_is_taken_to_have_no_block() {
    check_with_buffer(
        "void f(const char *s) {
            struct text t = TEXT_INIT;
            if (s) add(&t, s);
            if (!t.length) return;
            puts(t.bytes);
            release(&t);
        } //@ no-findings",
    );
}

#[test]
fn an_array_is_not_resized_to_nothing() {
    check_with_buffer(
        "static char **names;
        static size_t count;
        void f(char **words) {
            for (; *words; words++) {
                names = resize(names, (count + 1) * sizeof *names);
                names[count++] = strdup(*words);
            }
        } //@ no-findings",
    );
}
