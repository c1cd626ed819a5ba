//! Layouts and constant expressions, compared with what `cc` makes of them.

use std::fmt::Write;

use fastrand::Rng;

use super::random::{PRELUDE, Records, random_constant};
use super::{lowered, output_of_cc};
use crate::ir::{Access, Initial, StatementKind};

/// Our value of each expression must be the one that the compiled program prints.
fn compare(declarations: &str, expressions: &[String]) {
    let mut source = format!("{PRELUDE}{declarations}\n");
    let mut main = String::new();
    for (index, expression) in expressions.iter().enumerate() {
        writeln!(source, "long value{index} = {expression};").unwrap();
        write!(main, "printf(\"%ld\\n\", value{index});").unwrap();
    }
    let unit = lowered(&source);
    let theirs = output_of_cc(&format!("{source}int main(void) {{ {main} }}"));
    let ours: Vec<_> = unit.globals.iter().filter(|global| global.name.starts_with("value")).collect();
    assert_eq!((ours.len(), theirs.lines().count()), (expressions.len(), expressions.len()));
    for ((expression, ours), theirs) in expressions.iter().zip(ours).zip(theirs.lines()) {
        assert_eq!(
            ours.initial,
            [(0, Initial::Int(theirs.parse().unwrap()))],
            "{expression}\n{declarations}"
        );
    }
}

#[test]
fn random_records_have_the_sizes_and_offsets_that_cc_gives_them() {
    let records = Records::new(1, 600, true);
    compare(&records.text, &records.measures);
}

#[test]
fn bit_fields_start_in_the_byte_that_cc_puts_them_in() {
    let records = Records::new(2, 300, true);
    let (mut functions, mut main) = (String::new(), String::new());
    for (index, (record, member)) in records.bit_fields.iter().enumerate() {
        writeln!(functions, "void set{index}({record} *p) {{ p->{member} = -1; }}").unwrap();
        write!(main, "{{ static {record} r; set{index}(&r); show((char *)&r, sizeof r); }}").unwrap();
    }
    let source = format!("{PRELUDE}{}{functions}", records.text);
    let show = "void show(char *p, int n) { int i = 0; while (!p[i]) i++; while (!p[n - 1]) n--; printf(\"%d %d\\n\", i, n - i); }";
    let theirs = output_of_cc(&format!("{source}{show} int main(void) {{ {main} }}"));
    let unit = lowered(&source);
    let ours = unit.definitions.iter().flat_map(|definition| definition.function.statements()).filter_map(
        |statement| match statement.kind {
            StatementKind::Store {
                place,
                access: Access::Number { size, .. } | Access::Raw { size },
                ..
            } => Some(format!("{} {size}", place.offset)),
            _ => None,
        },
    );
    let ours: Vec<_> = ours.collect();
    assert_eq!(ours.len(), records.bit_fields.len());
    for ((ours, theirs), field) in ours.iter().zip(theirs.lines()).zip(&records.bit_fields) {
        assert_eq!(ours, theirs, "{field:?}\n{}", records.text);
    }
}

#[test]
fn random_constant_expressions_have_the_values_that_cc_gives_them() {
    let mut random = Rng::with_seed(3);
    compare("", &(0..1500).map(|_| random_constant(&mut random, 4)).collect::<Vec<_>>());
}

#[test]
fn arrays_take_their_length_from_their_initialisers() {
    let declarations = r#"
        struct pair { int a, b[2]; }; struct flexible { char c; long rest[]; };
        int plain[] = { 1, 2, 3, }, sparse[] = { [7] = 1, [2] = 2, 3 }, ranged[] = { [1 ... 9] = 1, 2 };
        struct pair elided[] = { 1, 2, 3, 4 }, mixed[] = { { 1 }, 2, { 3 }, [4].b[1] = 1, 5 };
        char text[] = "a\n\x41\101é" "b", braced[] = { "abc" }, rows[][4] = { "a", "b", { 'c' } };
        const char *pointers[] = { "abc" }; int wide[] = L"é" "x", grid[][2] = { 1, 2, 3 };
    "#;
    let names = [
        "plain", "sparse", "ranged", "elided", "mixed", "text", "braced", "rows", "pointers", "wide", "grid",
    ];
    let others = [
        "sizeof(struct flexible)",
        "sizeof (int[]){ 1, 2 }",
        "sizeof u\"😀\"",
        "(long)&((struct pair *)0)->b[1]",
    ];
    let sizes = names.iter().map(|name| format!("sizeof {name}"));
    compare(declarations, &sizes.chain(others.map(String::from)).collect::<Vec<_>>());
}
