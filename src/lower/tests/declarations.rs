use super::{check, function, lowered};
use crate::budget::Cancel;
use crate::ir::Linkage;
use crate::lower::lower_unit;
use crate::workspace::fixture;

#[test]
fn old_style_definitions_and_implicit_int() {
    check(
        "char *f(s, n, v) register char *s; char *v[]; { return s + n; }",
        &["fn f(s: *i8, n: i32, v: **i8) -> %1: *i8"],
    );
    check(
        "static x; main() { extern y; register i = g(x); return i; }",
        &["%2 = [@x]:4; %3 = g(%2); i = %3"],
    );
    check(
        "void (*on(n, h))() void (*h)(); { return h; }",
        &["fn on(n: i32, h: *fn() void) -> %1: *fn() void"],
    );
}

#[test]
fn declarators_nest() {
    check(
        "int *(*(*a)[3])(char, ...), (b)[2][3], *const c[1];",
        &["global a: *[3]*fn(i8, ...) *i32; global b: [2][3]i32; global c: [1]*i32"],
    );
    check(
        "void f(int (x), int g(void), int m[static 2][3], int) {}",
        &["fn f(x: i32, g: *fn() i32, m: *[3]i32, %1: i32)"],
    );
}

#[test]
fn c23() {
    check(
        "enum e : unsigned char { A = 1'0 }; constexpr int n = A; static_assert(n); struct s { static_assert(1); bool b; };
         void f(void) { auto p = nullptr; typeof_unqual(n) a[n] = {}; [[maybe_unused]] enum e x = true; end: }",
        &["enter p; p = 0; enter a; [&a] = zero 40; enter x; x = 1"],
    );
    check(
        "typedef int bool; int f(bool typeof, int constexpr) { return typeof + constexpr; }",
        &["%1 = Add typeof, constexpr"],
    );
}

#[test]
fn an_initialiser_zeroes_and_then_stores() {
    let types = "struct in { void *a, *b; }; struct s { int n; struct in in; union { void *u; long l; }; char name[4]; };";
    let check_value = |value, run| {
        check(&format!("{types} void f(void *p, struct in *q) {{ struct s s = {value}; }}"), &[run])
    };
    check_value(
        "{ 1, p, 0, p, \"ab\" }",
        "[&s] = zero 40; [&s .n]:4 = 1; [&s+8 .a] = p; [&s+16 .b] = 0; [&s+24 .u] = p; [&s+32 .name]:3 = ?",
    );
    check_value("{ .in.b = p, p }", "[&s] = zero 40; [&s+16 .b] = p; [&s+24 .u] = p");
    check_value("{ .l = 2, in: *q }", "[&s+24 .l]:raw8 = 2; [&s+8 .in] = copy 16 [q]");
    check(
        "void f(void *p) { void *a[4] = { [1 ... 2] = p, 0 }; }",
        &["[&a] = zero 32; [&a+8] = p; [&a+16] = p; [&a+24] = 0"],
    );
}

#[test]
fn a_static_initialiser_records_addresses() {
    check(
        "void g(void); int n = 2, a[4]; struct { int k; void (*f)(void); int *p; char *s; } t[] = { { 1, g, a + 1, \"\" }, { .p = &a[2] } };",
        &["global n: i32 0=2"],
    );
    check(
        "void g(void); int a[4]; void *t[] = { g, a + 1, \"\", [5] = &a[2] };",
        &["global t: [6]*void 0=g 8=@a+4 16=text 40=@a+8"],
    );
    check(
        "struct s { int *p; }; int a; struct s t[] = { {}, (struct s){ &a } };",
        &["global t: [2]s 8=@a+0"],
    );
    check(
        "int a; int **p = (int *[]){ &a };",
        &["global p: **i32 0=@.literal.2+0; global .literal.2: [1]*i32 0=@a+0"],
    );
    check(
        "void f(void) { static void *s = &s; { static int s; s = 1; } }",
        &["global f.s.0: *void 0=@f.s.0+0", "[@f.s.1]:4 = 1"],
    );
}

#[test]
fn an_address_that_a_static_initialiser_hides_is_exposed() {
    let unit =
        lowered("int a, b, c; long tagged = (long)&a + 1; int *chosen = 1.0 > 0 ? &b : 0, *plain = &c;");
    let exposed = unit.globals.iter().filter(|global| global.exposed).map(|global| global.name);
    assert_eq!(exposed.collect::<Vec<_>>(), ["a", "b", "tagged", "chosen"]);
    check("int a; void f(void) { static long tagged = (long)&a; }", &["%3 = address [@a]; %4 = to-int %3"]);
}

#[test]
fn a_local_record_does_not_replace_the_files() {
    check(
        "struct s { long pad; void *p; } *g; void *f(void) { struct s { void *p; } l; l.p = g->p; return l.p; }",
        &["%2 = [@g]; %3 = [%2+8 .p]; [&l .p] = %3"],
    );
}

#[test]
fn a_tag_that_is_named_before_its_definition_means_the_one_in_its_block() {
    let later = "typedef struct s S; struct s { long pad; void *p; }; ((S *)v)->p = v;";
    check(&format!("void f(void *v) {{ {{ struct s {{ void *p; }}; }} {later} }}"), &["[v+8 .p] = v"]);
    check(&format!("struct s {{ void *p; }} g; void f(void *v) {{ struct s; {later} }}"), &["[v+8 .p] = v"]);
}

#[test]
fn an_untagged_record_has_one_name_in_every_unit() {
    let key = |source| lowered(source).globals[0].ty.clone();
    assert_eq!(key("struct { int *p; } a;"), key("typedef int T;\n\ntypedef struct { T *p; } S; S b;"));
    assert_ne!(key("struct { int *p; } a;"), key("struct { int *q; } a;"));
}

#[test]
fn attributes_are_gathered_from_every_declaration() {
    let unit = lowered(
        "void drop(void *, void *) __attribute__((ownership_takes(malloc, 2), ownership_holds(malloc, 1)));
         __attribute__((__malloc__(drop, 2))) void *make(void);
         void *__attribute__((weak)) make(void) { return 0; }
         static void start(void) __attribute__((constructor)); void start(void) {}
         static void real(void) {} void other(void) __attribute__((alias(\"real\")));
         void plain(void) { drop(0, 0); }
         volatile int a; int b __attribute__((section(\"x\"))); volatile int *c; int *const d;",
    );
    let make = &function(&unit, "make").attributes;
    assert!(make.returns_fresh && make.weak && make.deallocator == Some("drop".into()));
    let drop = &unit.prototypes[&"drop".into()].attributes;
    assert_eq!((&drop.frees[..], &drop.keeps[..]), (&[1][..], &[0][..]));
    assert_eq!(
        ["start", "real", "plain"].map(|name| function(&unit, name).attributes.called_unseen),
        [true, true, false]
    );
    assert_eq!(function(&unit, "start").linkage, Linkage::Internal);
    let globals: Vec<_> = unit.globals.iter().map(|global| (global.exposed, global.constant)).collect();
    assert_eq!(globals, [(true, false), (true, false), (false, false), (false, true)]);
}

#[test]
fn only_what_a_unit_uses_is_read_from_its_headers() {
    let header = "struct used { int n; }; struct unused { int n; }; extern int seen, *unseen(void); extern int alone; int defined;";
    let snapshot = fixture::project(&[
        ("a.h", header),
        ("a.c", "#include \"a.h\"\nint f(struct used *u) { return seen; }"),
    ]);
    let unit = snapshot.program.units.first().unwrap();
    assert_eq!(unit.records.keys().collect::<Vec<_>>(), ["used"]);
    assert_eq!(unit.globals.iter().map(|global| global.name).collect::<Vec<_>>(), ["seen", "defined"]);
}

#[test]
fn a_headers_inline_function_is_left_out_until_it_is_used_or_wanted() {
    let mut source = crate::preprocess::snippet(
        "static inline void a(void) {} static inline void b(void) {} void c(void) { b(); }",
    );
    source.file = fixture::file("includer.c");
    let names = |wanted: bool| {
        let lowered = lower_unit(
            &source,
            Default::default(),
            |_| wanted,
            None,
            &Default::default(),
            &Cancel::default(),
        )
        .unwrap();
        (
            lowered.unit().definitions.iter().map(|it| it.function.name.as_str()).collect::<String>(),
            lowered.skipped().len(),
        )
    };
    assert_eq!([names(false), names(true)], [("bc".into(), 1), ("abc".into(), 0)]);
}

#[test]
fn qualifiers_are_kept_at_every_level() {
    let unit = crate::lower::snippet(
        "typedef char *const fixed; struct s { const char *volatile m; };
         void f(char *a[const], const char *b) {
             fixed c[2]; char *const *d; _Atomic(char *) e; __typeof__(*d) g; __typeof__(b + 1) h;
             struct s *p; __typeof__(p->m) i; char *(*const j)(void); __auto_type k = d;
         }",
    );
    let spelled = |qualifiers: crate::ir::Qualifiers| {
        let levels = std::iter::successors(Some(qualifiers), |it| Some(it.pointee())).take(3);
        let letter = |it: crate::ir::Qualifiers| match (it.is_const(), it.is_volatile(), it.is_atomic()) {
            (true, ..) => 'c',
            (_, true, _) => 'v',
            (.., true) => 'a',
            _ => '-',
        };
        levels.map(letter).collect::<String>()
    };
    let vars = unit.definitions[0].function.vars.iter();
    let found: Vec<_> =
        vars.filter_map(|var| Some(format!("{} {}", var.name?, spelled(var.qualifiers)))).collect();
    assert_eq!(
        found.join(", "),
        "a c--, b -c-, c c--, d -c-, e a--, g c--, h -c-, p ---, i vc-, j c--, k -c-"
    );
    assert_eq!(spelled(unit.records[&"s".into()].members[0].qualifiers), "vc-");
    assert_eq!(spelled(unit.prototypes[&"f".into()].parameters[1]), "-c-");
}

#[test]
fn what_other_builds_run_is_recorded() {
    let unit = crate::lower::snippet(
        "#ifdef DEBUG
         #define CHECK() verify(LIST)
         void dump(void) { show(table); }
         void declared(char *unused);
         #else
         #define CHECK()
         #endif
         #define LIST list
         #define TRACE(x) (void)sizeof(x)
         void f(int *a, int *b, int *c) {
             CHECK();
             TRACE(a->member);
         #if 0
             never;
         #elif defined A
             b;
         #endif
             _Pragma(\"omp task shared(c)\");
         }",
    );
    let function = &unit.definitions[0].function;
    let found =
        function.unseen.iter().map(|it| (it.cause, it.names.iter().map(|name| name.as_str()).collect()));
    use crate::ir::UnseenCause::{DroppedArgument, Inactive, OtherDefinition, Parallel};
    let expected = [
        (OtherDefinition, vec!["verify", "LIST", "list"]),
        (DroppedArgument, vec!["a"]),
        (Inactive, vec!["b"]),
        (Parallel, vec!["task", "shared", "c"]),
    ];
    assert_eq!(found.collect::<Vec<(_, Vec<_>)>>(), expected);
    assert_eq!(function.conditionals.len(), 1);
    assert_eq!(*unit.inactive_mentions, ["show", "table"]);
}
