use super::{check, function, lowered};
use crate::ir::PointKind;

#[test]
fn every_way_out_of_a_scope_leaves_its_variables() {
    check(
        "void f(int n) { while (n) { int a; if (n == 1) continue; { int b; if (n == 2) break; if (n == 3) goto out; } } out:; }",
        &[
            "b3:; leave a; goto b1",
            "b5:; leave b; leave a; goto b9",
            "b7:; leave b; leave a; goto b10",
            "return; leave n",
        ],
    );
}

#[test]
fn a_jump_back_within_a_block_leaves_nothing() {
    check(
        "void f(int n) { again:; int a; if (n) goto again; }",
        &["b1:; enter a; goto b2 if n != 0; goto b3 if n == 0; b2:; goto b1"],
    );
}

#[test]
fn a_clean_up_runs_after_the_result_is_set() {
    check(
        "void drop(char **); char *f(void) { __attribute__((cleanup(drop))) char *s = 0; return s; }",
        &["%1 = [&s]; return; %2 = address [&s]; drop(%2); leave s; goto exit"],
    );
}

#[test]
fn switches() {
    check(
        "void g(int); void f(char c) { switch (c) { case 'a' ... 'c': g(1); default: g(2); break; case -1: } }",
        &[
            "goto b1 if c in 97..99",
            "b1:; g(1); goto b2; b2:; g(2)",
            "goto b3 if c in -1..-1",
            "goto b2 otherwise",
        ],
    );
    check(
        "void g(int); void f(void) { switch (2) { case 1: g(1); case 2: g(2); break; default: g(3); } }",
        &["b0:; g(2); return"],
    );
    check(
        "void g(int); void f(int n) { switch (n) case 1: g(1); g(2); }",
        &["goto b1 if n in 1..1; goto b2 otherwise; b1:; g(1); goto b2; b2:; g(2)"],
    );
}

#[test]
fn a_computed_goto_reaches_each_label_whose_address_is_taken() {
    check(
        "void g(int); void f(int i) { static void *to[] = { &&a, &&b }; goto *to[i]; a: g(1); return; b: g(2); return; c: g(3); }",
        &["goto b1; goto b2; b1:; g(1); return; leave i; goto exit; b2:; g(2); return; leave i; goto exit"],
    );
}

#[test]
fn a_local_label_belongs_to_its_block() {
    check("#define M ({ __label__ l; goto l; l: 1; })\nint f(void) { return M + M; }", &["%1 = 2"]);
}

#[test]
fn assembly_takes_outputs_by_address() {
    check(
        r#"void f(char *in) { char *out; __asm__ volatile goto("" : [o] "=r"(out) : "r"(in + 1) : "memory" : end); in = 0; end:; }"#,
        &["%1 = address [&out]; %2 = in + 1 * 1; asm(%1, %2); goto b1; goto b2"],
    );
}

#[test]
fn a_call_that_does_not_return_ends_its_block() {
    for declaration in [
        "_Noreturn void die(void);",
        "void die(void) __attribute__((noreturn));",
        "[[gnu::noreturn]] void die(void);",
    ] {
        check(
            &format!("{declaration} int g; void f(void) {{ die(); g = 1; }} void h(void) {{}}"),
            &["die(); fn h()"],
        );
    }
}

#[test]
fn attributes_may_stand_on_statements() {
    check(
        "void f(int n) { switch (n) { case 1: __attribute__((fallthrough)); case 2: [[fallthrough]]; default: l: __attribute__((unused)); n = 0; } }",
        &["n = 0"],
    );
}

/// The source with `<` and `>` at the points before and after statements, `^` at the starts of
/// blocks, and `!` after each that is unbraced.
fn with_points(source: &str) -> String {
    let unit = lowered(source);
    let start = unit.definitions[0].location.span.start;
    let mut marked = source.to_owned();
    let mut points = function(&unit, "f").points.to_vec();
    points.sort_by_key(|point| point.offset());
    for point in points.iter().rev() {
        let mark = match point.kind {
            PointKind::Before => "<",
            PointKind::After => ">",
            PointKind::BlockStart => "^",
        };
        marked.insert_str(
            (start + point.offset()) as usize,
            &format!("{mark}{}", if point.unbraced { "!" } else { "" }),
        );
    }
    marked.lines().last().unwrap().into()
}

#[test]
fn points_stand_between_statements() {
    assert_eq!(
        with_points(
            "void f(int n) { static int a; if (n) n = 1; else { l: n = 2; } switch (n) { case 1: return; } }"
        ),
        "void f(int n) {^ <static int a;> <if (n) <!n = 1;>! else {^ l: <n = 2;> }> <switch (n) { case 1: <return; }> }"
    );
}

#[test]
fn no_point_stands_inside_a_macro_or_an_expression() {
    let macros = "#define TWO n = 1; n = 2\n#define WHEN(c) if (c) n = 3\n#define EACH while (n--)\n";
    assert_eq!(
        with_points(&format!(
            "{macros}void f(int n) {{ TWO; WHEN(n); if (n) TWO; EACH {{ n = ({{ n; }}); }} }}"
        )),
        "void f(int n) {^ <TWO;> <WHEN(n);> <if (n) TWO;> <EACH {^ <n = ({ n; });> }> }"
    );
}

#[test]
fn a_point_knows_what_hides_what() {
    let unit = lowered("int g; void f(int a) { extern int g; { typedef int a; enum { b }; static int c; } }");
    let f = function(&unit, "f");
    let names = |point| f.scope(point).map(|var| f.vars[var].name.unwrap().as_str()).collect::<Vec<_>>();
    assert_eq!(f.points.ids().map(names).max_by_key(Vec::len).unwrap(), ["c", "b", "a", "g", "a"]);
    assert_eq!(names(f.points.ids().last().unwrap()), ["g", "a"]);
}
