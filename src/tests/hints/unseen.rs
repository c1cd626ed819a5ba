//! Uses that the statements of this build do not show. Each program has a hint, and loses it to each use.

use crate::ide::{Heap, Variant};
use crate::testing::{PRELUDE, Project, SNIPPET};

/// `p` is read, and then only freed, unless what stands for `@` uses it.
const WAITING: &str = r#"
int main(int argc, char **argv) {
    char *p = strdup("a"), *q = 0;
    puts(p);
    puts("wait");
    @
    puts("end");
    free(p);
    return 0;
}"#;

/// The same with a global, and with nothing after the wait but what stands for `@`.
const WAITING_GLOBAL: &str = r#"
int main(int argc, char **argv) {
    g = strdup("a");
    puts(g);
    puts("wait");
    @
    return 0;
}"#;

/// Whether a hint names `path` after its first use, and before the wait.
fn is_hinted(text: &str, others: &[(&str, &str)], path: &str) -> bool {
    let case = Project::new(&[&[(SNIPPET, &*format!("{PRELUDE}{text}"))], others].concat());
    let own = case.snapshot.program.units.iter().filter(|unit| unit.file == case.file(SNIPPET));
    assert_eq!(
        own.flat_map(|unit| &unit.definitions).find_map(|it| it.function.flaw.clone()),
        None,
        "{text}"
    );
    let (used, wait) = (case.offset(&format!("puts({path});")), case.offset("puts(\"wait\")"));
    let has_hint = |heap: &Heap| {
        case.hints(heap)
            .iter()
            .any(|hint| hint.path == path && (used..=wait).contains(&hint.location.span.end))
    };
    let whole = has_hint(&case.heap(Variant::D));
    for id in case.snapshot.program.function_ids() {
        assert!(whole || !has_hint(&case.local_heap(&[id])), "{text}");
    }
    whole
}

/// Each row has text for the top of the file, code that may use `path`, and a twin that does not.
#[track_caller]
fn check(program: &str, path: &str, rows: &[(&str, &str, &str)]) {
    let mut wrong = Vec::new();
    for (top, hidden, twin) in rows {
        for (code, is_expected) in [(hidden, false), (twin, true)] {
            if is_hinted(&format!("{top}\n{}", program.replace('@', &format!("\n{code}\n"))), &[], path)
                != is_expected
            {
                wrong.push(format!("a hint should be {is_expected} with\n{top}\n{code}\n"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// Each row has text for the top of the file that may use `path`, a twin that does not, and code for both.
#[track_caller]
fn check_tops(program: &str, path: &str, rows: &[(&str, &str, &str)]) {
    let mut wrong = Vec::new();
    for (hidden, twin, code) in rows {
        for (top, is_expected) in [(hidden, false), (twin, true)] {
            if is_hinted(&format!("{top}\n{}", program.replace('@', code)), &[], path) != is_expected {
                wrong.push(format!("a hint should be {is_expected} with\n{top}\n{code}\n"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_name_in_inactive_code_is_a_use() {
    check(
        WAITING,
        "p",
        &[
            ("", "#ifdef A\nputs(p);\n#endif", "#ifdef A\nputs(argv[0]);\n#endif"),
            ("", "#if A > 1\nputs(p);\n#endif", "#if 0\nputs(p);\n#endif"),
            ("", "#ifndef A\n;\n#else\nputs(p);\n#endif", "#if 1\n;\n#else\nputs(p);\n#endif"),
            ("", "#ifdef A\n#if B\nputs(p);\n#endif\n#endif", "#ifdef A\n#if 0\nputs(p);\n#endif\n#endif"),
            ("", "#if 0\n#elif A\nputs(p);\n#endif", "#ifdef __cplusplus\nputs(p);\n#endif"),
            ("", "#ifdef A\nq = argc.x + p;\n#endif", "#ifdef A\nq = argc.p;\n#endif"),
            ("#define SHOW puts(p)", "#ifdef A\nSHOW;\n#endif", "#ifdef A\n;\n#endif"),
            (
                "",
                "if (argc\n#ifdef A\n&& *p\n#endif\n) puts(\"\");",
                "if (argc\n#ifdef A\n&& *q\n#endif\n) puts(\"\");",
            ),
            (
                "",
                "puts(\n#ifdef A\np\n#else\n\"\"\n#endif\n);",
                "puts(\n#ifdef A\nq\n#else\n\"\"\n#endif\n);",
            ),
            (
                "",
                "if (argc) ;\n#ifdef A\nelse puts(p);\n#endif",
                "if (argc) ;\n#ifdef A\nelse puts(q);\n#endif",
            ),
            (
                "",
                "switch (argc) { case 1: break;\n#ifdef A\ncase 2: puts(p);\n#endif\n}",
                "switch (argc) { case 1: break;\n#ifdef A\ncase 2: puts(q);\n#endif\n}",
            ),
            (
                "",
                "if (argc) {\n#ifdef A\n} else if (*p) {\n#endif\n}",
                "if (argc) {\n#ifdef A\n} else if (*q) {\n#endif\n}",
            ),
            ("", "#ifdef A\n#include \"part.h\"\n#endif", "#if 0\n#include \"part.h\"\n#endif"),
            ("#define ID(x) x", "ID(argc\n#ifdef A\n+ *p\n#endif\n);", "ID(argc\n#ifdef A\n+ *q\n#endif\n);"),
        ],
    );
}

#[test]
fn inactive_code_may_keep_what_it_names() {
    let program = r#"
        int main(int argc, char **argv) {
            char *p = 0, *q = 0, **r = 0;
            p = strdup("a");
            @
            puts(p);
            puts("wait");
            if (q) puts(q);
            if (r) puts(*r);
            free(p);
        }"#;
    check(
        program,
        "p",
        &[
            ("", "#ifdef A\nq = p;\n#endif", "#ifdef A\nputs(p);\n#endif"),
            (
                "",
                "#ifdef A\nr = &p;\n#endif\np = strdup(\"b\");",
                "#ifdef A\nq = p;\n#endif\np = strdup(\"b\");",
            ),
            (
                "#define WATCH(x) r = &(x)\n#define MASK(x) argc = argc & (x)",
                "#ifdef A\nWATCH(p);\n#endif\np = strdup(\"b\");",
                "#ifdef A\nMASK(p);\n#endif\np = strdup(\"b\");",
            ),
            ("#define TRACE(x)", "TRACE(q = p);", "TRACE(strlen(p) > 1);"),
            ("#define KEEP 0", "q = KEEP ? p : 0;", "q = 0 ? p : 0;"),
        ],
    );
}

#[test]
fn another_build_may_go_another_way() {
    let program = r#"
        int main(int argc, char **argv) {
            char *p = strdup("a");
            for (;;) {
            again:
                puts(p);
                puts("wait");
                @
                break;
            }
            free(p);
        }"#;
    check(
        program,
        "p",
        &[
            ("", "#ifdef A\nif (argc--) continue;\n#endif", "#ifdef A\nif (argc--) break;\n#endif"),
            ("", "#ifdef A\nif (argc--) goto again;\n#endif", "#ifdef A\nif (argc--) return 1;\n#endif"),
            ("", "#ifndef A\nbreak;\n#endif\nputs(p);", "#if 1\nbreak;\n#endif\nputs(p);"),
            (
                "",
                "#ifdef A\nif (argc)\n#endif\nreturn 0;\nputs(p);",
                "#ifdef A\nargc++;\n#endif\nreturn 0;\nputs(p);",
            ),
            ("", "#ifndef A\np = 0;\n#endif\nputs(p);", "p = 0;\nputs(p);"),
            ("", "#ifdef A\ngoto late;\n#endif\nbreak;\nlate: puts(p);", "break;\nlate: puts(p);"),
            (
                "",
                "#ifdef A\ngoto late;\n#endif\nbreak;\n#ifdef A\nlate: puts(p);\n#endif",
                "break;\n#ifdef A\nputs(p);\n#endif",
            ),
            ("#define DEBUG 0", "if (DEBUG) puts(p);", "if (0) puts(p);"),
            ("enum { LEVEL };", "LEVEL > 1 && puts(p);", "LEVEL > 1 && puts(\"\");"),
            (
                "#define MODE 1",
                "switch (MODE) { case 1: break; default: puts(p); }",
                "switch (MODE) { case 1: break; }",
            ),
            ("#ifdef A\n#define RETRY continue\n#else\n#define RETRY\n#endif", "if (argc) RETRY;", ""),
        ],
    );
    let header =
        "int main(int argc) { char *p = strdup(\"a\");\n@\n{ puts(p); puts(\"wait\"); }\n free(p); }";
    check(header, "p", &[("", "#ifdef A\nwhile (argc--)\n#endif", "#ifdef A\nargc--;\n#endif")]);
    let braces = "int main(int argc) { char *p = strdup(\"a\");\n@\nputs(p); puts(\"wait\");\n@\n free(p); }";
    check(braces, "p", &[("", "#ifdef A\n} while (argc--) {\n#endif", "#ifdef A\n{ }\n#endif")]);
}

#[test]
fn an_argument_that_is_dropped_is_a_use() {
    check(
        WAITING,
        "p",
        &[
            ("#define NDEBUG\n#include <assert.h>", "assert(p[0]);", "assert(argc);"),
            ("#define TRACE(...)", "TRACE(\"%s\", p);", "TRACE(\"p\");"),
            ("#define TRACE(x)", "if (argc) { TRACE(puts(p);) }", "if (argc) { TRACE(argc++;) }"),
            ("#define NAME(x) puts(#x)", "NAME(*p);", "NAME(*q);"),
            ("#define CHECK(x) (void)sizeof(x)", "CHECK(*p);", "(void)sizeof(*p);"),
            ("#define A(x)\n#define B() A(*p)", "B();", "A(1);"),
        ],
    );
}

#[test]
fn a_macro_may_have_another_definition() {
    let either =
        |other: &str| format!("#ifdef A\n#define CHECK{other}\n#else\n#define CHECK(x) (void)(x)\n#endif");
    let only_there = |other: &str| format!("#ifdef A\n#define srand(x) {other}\n#endif");
    let pasted = |prefix: &str| format!("#define show_it puts(p)\n{}", either(&format!("(x) {prefix}##x")));
    check_tops(
        WAITING,
        "p",
        &[
            (&either("(x) puts(p)"), &either("(x) puts(q)"), "CHECK(1);"),
            (&only_there("puts(p)"), &only_there("puts(q)"), "srand(1);"),
            (&pasted("show_"), &pasted("hide_"), "int it = 0; CHECK(it);"),
        ],
    );
}

#[test]
fn inactive_functions_use_what_they_name() {
    let inactive = |text: &str| format!("static char *g;\n#ifdef A\n{text}\n#endif");
    let call = "\n#ifdef A\ndump();\n#endif\n";
    check_tops(
        WAITING_GLOBAL,
        "g",
        &[
            (&inactive("void dump(void) { puts(g); }"), &inactive("void dump(char *g);"), call),
            (&inactive("char **table[] = { &g };"), &inactive("struct s { char *g; };"), call),
            (
                "static char *g; static inline void dump(void) { puts(g); }",
                "static char *g; static void dump(void) {}",
                call,
            ),
        ],
    );
    let trace = |test: &str| {
        format!(
            "#if {test}\nstatic void trace(char *s) {{ puts(s); }}\n#else\nstatic void trace(char *s) {{}}\n#endif"
        )
    };
    check_tops(WAITING, "p", &[(&trace("A"), &trace("0"), "trace(p);")]);
}

#[test]
fn a_parallel_construct_runs_many_times_and_for_long() {
    let program = r#"
        int main(int argc, char **argv) {
            char *p = strdup("a");
            @
            { puts(p); puts("wait"); }
            free(p);
        }"#;
    check(
        program,
        "p",
        &[
            ("", "#pragma omp parallel", "#pragma GCC ivdep"),
            ("", "#pragma acc kernels", ""),
            ("", "#ifdef _OPENMP\n#pragma omp parallel\n#endif", "#ifdef _OPENMP\n#pragma unroll\n#endif"),
            ("#define ALL _Pragma(\"omp parallel\")", "ALL", ""),
            ("#ifdef _OPENMP\n#define ALL _Pragma(\"omp parallel\")\n#else\n#define ALL\n#endif", "ALL", ""),
        ],
    );
    let task =
        "int main(void) { char *p = strdup(\"a\");\n@\nputs(p + 1); puts(p); puts(\"wait\"); free(p); }";
    check(task, "p", &[("", "#pragma omp task", "")]);
    let callee = "static char *g; static void work(void) { puts(g); puts(\"wait\"); }\n\
        int main(void) { g = strdup(\"a\");\n@\nwork(); }";
    check(callee, "g", &[("", "#pragma omp parallel", "")]);
}

#[test]
fn symbols_may_be_used_by_name() {
    let system = |declaration: &str| format!("char *g; void show(void) {{ puts(g + 1); }}\n{declaration}");
    let finder = "void *dlsym(void *, const char *);";
    check(
        WAITING_GLOBAL,
        "g",
        &[
            (&system(finder), "((void (*)(void))dlsym(0, \"show\"))();", ""),
            (&system(finder), "void *(*find)(void *, const char *) = dlsym; puts(\"\");", ""),
            (&system(finder), "#ifdef A\ndlsym(0, 0);\n#endif", ""),
            (&system("void __plugin(void);"), "__plugin();", "__builtin_prefetch(argv);"),
            (&system(""), "__asm__(\"call show\");", "__asm__(\"nop\");"),
            (&system(""), "extern char *other __asm__(\"g\"); puts(other);", ""),
        ],
    );
    check_tops(
        WAITING_GLOBAL,
        "g",
        &[
            (&system("__asm__(\".set hook, show\");"), &system("__asm__(\".text\");"), "puts(\"\");"),
            (&system("#pragma weak hook = show"), &system(""), "puts(\"\");"),
            (
                "char *g; void __hook(void) { puts(g + 1); }",
                "char *g; void hook(void) { puts(g + 1); }",
                "puts(\"\");",
            ),
        ],
    );
}

#[test]
fn the_linker_may_put_another_function() {
    let empty = "void hook(char *s) {}";
    check_tops(
        WAITING,
        "p",
        &[
            (&format!("#pragma weak hook\n{empty}"), empty, "hook(p);"),
            (&format!("#pragma redefine_extname hook other\n{empty}"), empty, "hook(p);"),
            (&format!("__attribute__((weak)) {empty}"), empty, "hook(p);"),
            (&format!("{empty} void __wrap_hook(char *s) {{ puts(s); }}"), empty, "hook(p);"),
        ],
    );
    let other = [("other.c", "int puts(const char *); void hook(char *s) { puts(s); }")];
    let calling = WAITING.replace('@', "hook(p);");
    assert!(!is_hinted(&format!("inline {empty}{calling}"), &other, "p"));
    assert!(is_hinted(&format!("static inline {empty}{calling}"), &other, "p"));

    let calling = format!("char *g; void show(void);{}", WAITING_GLOBAL.replace('@', "show();"));
    let other = |body: &str| format!("int puts(const char *); {body}");
    assert!(!is_hinted(
        &calling,
        &[("other.c", &other("long g; void show(void) { puts((char *)g); }"))],
        "g"
    ));
    assert!(is_hinted(&calling, &[("other.c", &other("char *g; void show(void) { puts(\"\"); }"))], "g"));
}

#[test]
fn control_may_come_back() {
    let program = r#"
        int getcontext(void *), swapcontext(void *, void *), setcontext(void *), vfork(void), savings(void *);
        static long context[200];
        int main(int argc, char **argv) {
            char *p = strdup("a");
            @
            puts(p);
            puts("wait");
            setcontext(context);
            free(p);
        }"#;
    check(
        program,
        "p",
        &[
            ("", "getcontext(context);", "savings(context);"),
            ("", "swapcontext(context, context);", ""),
            ("", "__builtin_setjmp(context);", ""),
            ("", "vfork();", ""),
            ("", "#ifdef A\ngetcontext(context);\n#endif", ""),
        ],
    );
}

#[test]
fn the_size_of_an_array_is_computed() {
    check_tops(
        WAITING,
        "p",
        &[("static void f(char *s, int a[][*s]) {}", "static void f(char *s, int a[][2]) {}", "f(p, 0);")],
    );
    check(
        WAITING,
        "p",
        &[
            ("", "typedef int row[*p];", "typedef int row[sizeof *p];"),
            ("", "argc = sizeof(int[*p]);", "argc = sizeof(*p);"),
            ("", "(int (*)[*p])q;", ""),
            ("", "int (*r)[argc]; __typeof__(r[*p]) s;", "int (*r)[2]; __typeof__(r[*p]) s;"),
            ("", "struct s { int a[*p]; };", "struct s { int a[2]; };"),
        ],
    );
}

#[test]
fn a_printed_address_may_be_read_back() {
    let program = r#"
        static char text[32];
        static long number(void) { long n = 0; for (char *c = text + 2; *c; c++) n = 16 * n + *c % 16; return n; }
        static char *address(void) { return (char *)number(); }
        static void note(const char *format, ...) { va_list list; va_start(list, format); vsprintf(text, format, list); }
        int main(int argc, char **argv) {
            char *p = strdup("a");
            @
            puts(p);
            puts("wait");
            puts(address());
            free(p);
        }"#;
    let top = "#include <stdarg.h>";
    check(
        program,
        "p",
        &[
            (top, "sprintf(text, \"%*d%% %p\", 1, 2, p);", "sprintf(text, \"%p %.*s\", argv, 1, p);"),
            (top, "sprintf(text, argv[1], p);", "sprintf(text, p);"),
            (top, "note(\"%p\", p);", "note(\"%s\", p);"),
        ],
    );
}

#[test]
fn a_custom_conversion_may_follow_its_argument() {
    let program = r#"
        int main(void) {
            struct user { char *name; } *u = xcalloc(8);
            u->name = strdup("a");
            puts(u->name);
            puts("wait");
            @
        }"#;
    check(program, "u->name", &[("", "printf(\"%U\", u);", "printf(\"%p\", u);")]);
    check_tops(program, "u->name", &[("int register_printf_specifier();", "", "printf(\"%p\", u);")]);
}

#[test]
fn atomic_and_volatile_accesses_let_other_threads_be_seen() {
    let program = r#"
        void spawn(void *);
        static char *text;
        int main(void) {
            struct state { FLAG; } *s = xcalloc(64);
            spawn(&text);
            text = strdup("a");
            puts("wait");
            ACCESS;
            text = 0;
        }"#;
    let is_dead = |flag: &str, access: &str| {
        let case = Project::snippet(&program.replace("FLAG", flag).replace("ACCESS", access));
        let between = case.offset("puts(\"wait")..=case.offset(access);
        case.hints(&case.heap(Variant::D))
            .iter()
            .any(|hint| hint.path == "text" && between.contains(&hint.location.span.end))
    };
    for qualifier in ["_Atomic", "volatile"] {
        for (flag, access) in
            [("int flag", "s->flag = 1"), ("int flag", "(void)(s->flag + 1)"), ("int *flag", "s->flag[1]++")]
        {
            assert!(is_dead(flag, access), "{access}");
            assert!(!is_dead(&format!("{qualifier} {flag}"), access), "{qualifier} {access}");
        }
    }
}

#[test]
fn a_file_that_inactive_code_includes_is_inactive_code() {
    let top = "static char *g;\n#ifdef A\n#include \"debug.h\"\n#else\n#define CHECK()\n#endif";
    let text = format!("{top}{}", WAITING_GLOBAL.replace('@', "CHECK(); puts(\"\");"));
    for header in
        ["#define CHECK() puts(g)", "#pragma once\n#include \"debug.h\"\nvoid dump(void) { puts(g); }"]
    {
        assert!(!is_hinted(&text, &[("debug.h", header)], "g"), "{header}");
    }
    assert!(is_hinted(&text, &[("debug.h", "#define CHECK() puts(\"g\")")], "g"));
}

#[test]
fn a_macro_may_stand_in_for_a_function() {
    let program = r#"
        int main(void) {
            char *p = strdup("a");
            @
            puts(p);
            puts("wait");
            show();
            free(p);
        }"#;
    let shared = "static char *kept; static void show(void) { if (kept) puts(kept); }";
    let keep = "static void keep(char *s) { kept = s; }";
    let instead =
        |test: &str| format!("{shared}\n#if {test}\n{keep}\n#else\n#define keep(s) puts(s)\n#endif");
    let over = |test: &str| format!("{shared} {keep}\n#if {test}\n#define keep(s) ((void)0)\n#endif");
    check_tops(
        program,
        "p",
        &[(&instead("A"), &instead("0"), "keep(p);"), (&over("!A"), &over("1"), "keep(p);")],
    );
    let absent = format!("{shared}\n#ifdef A\n{keep}\n#endif");
    check(program, "p", &[(&absent, "#ifdef A\nkeep(p);\n#endif", "#ifdef A\nputs(p);\n#endif")]);
}
