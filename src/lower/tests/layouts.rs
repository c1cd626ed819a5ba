//! Layouts and constant expressions, compared with what `cc` makes of them.

use std::fmt::Write;

use fastrand::Rng;

use super::{lowered, output_of_cc};
use crate::ir::{Access, Initial, StatementKind};

const PRELUDE: &str = "int printf(const char *, ...);
enum small { SMALL = 1 }; enum __attribute__((packed)) tiny { TINY = -1, TINIER = 200 }; enum big { BIG = 1L << 40 };
typedef int lanes __attribute__((vector_size(16)));
typedef long loose __attribute__((aligned(4)));
typedef unsigned half __attribute__((mode(HI)));
";

#[rustfmt::skip]
const MEMBERS: &[&str] = &[
    "char", "short", "int", "long", "long long", "_Bool", "float", "double", "long double", "void *", "__int128",
    "enum small", "enum tiny", "enum big", "lanes", "loose", "half", "_Complex float", "_Complex double",
    "__builtin_va_list",
];
const BIT_FIELDS: &[(&str, u32)] =
    &[("unsigned char", 8), ("short", 16), ("unsigned", 32), ("long", 64), ("_Bool", 1)];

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

struct Records {
    random: Rng,
    text: String,
    /// The records so far, as `struct r1`.
    names: Vec<String>,
    measures: Vec<String>,
    /// A record and a member of it.
    bit_fields: Vec<(String, String)>,
}

impl Records {
    fn new(seed: u64, count: usize) -> Self {
        let random = Rng::with_seed(seed);
        let mut all = Self {
            random,
            text: String::new(),
            names: Vec::new(),
            measures: Vec::new(),
            bit_fields: Vec::new(),
        };
        for _ in 0..count {
            all.add_record();
        }
        all
    }

    fn add_record(&mut self) {
        let name =
            format!("{} r{}", if self.random.u8(..5) == 0 { "union" } else { "struct" }, self.names.len());
        let members: String =
            (0..self.random.usize(1..7)).map(|index| self.member(&name, format!("m{index}"))).collect();
        let pack =
            if self.random.u8(..4) == 0 { (1 << self.random.u8(..4)).to_string() } else { String::new() };
        let attribute = self.attribute(6);
        writeln!(self.text, "#pragma pack({pack})\n{name} {{ {members}}}{attribute};").unwrap();
        self.measures.extend([format!("sizeof({name})"), format!("__alignof__({name})")]);
        self.names.push(name);
    }

    fn attribute(&mut self, rarity: u8) -> String {
        match self.random.u8(..rarity) {
            0 => " __attribute__((packed))".into(),
            1 => format!(" __attribute__((aligned({})))", 1 << self.random.u8(..6)),
            _ => String::new(),
        }
    }

    fn member(&mut self, record: &str, name: String) -> String {
        let attribute = self.attribute(14);
        let (integer, bits) = *self.random.choice(BIT_FIELDS).unwrap();
        let ty = match self.random.u8(..10) {
            0 => return format!("{integer} : {}; ", self.random.u32(..=bits) * self.random.u32(..2)),
            1..=3 => {
                self.bit_fields.push((record.into(), name.clone()));
                return format!("{integer} {name} : {}{attribute}; ", self.random.u32(1..=bits));
            }
            4 => {
                let inner = self.member(record, format!("{name}i"));
                return format!(
                    "{} {{ char {name}; {inner}}}; ",
                    if self.random.bool() { "struct" } else { "union" }
                );
            }
            5 if !self.names.is_empty() => self.names[self.random.usize(..self.names.len())].clone(),
            _ => self.random.choice(MEMBERS).unwrap().to_string(),
        };
        self.measures.push(format!("__builtin_offsetof({record}, {name})"));
        let length =
            if self.random.u8(..5) == 0 { format!("[{}]", self.random.u8(..4)) } else { String::new() };
        format!("{ty} {name}{length}{attribute}; ")
    }
}

#[test]
fn random_records_have_the_sizes_and_offsets_that_cc_gives_them() {
    let records = Records::new(1, 600);
    compare(&records.text, &records.measures);
}

#[test]
fn bit_fields_start_in_the_byte_that_cc_puts_them_in() {
    let records = Records::new(2, 300);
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

fn random_constant(random: &mut Rng, depth: u8) -> String {
    #[rustfmt::skip]
    const LEAVES: &[&str] = &[
        "0", "1", "7", "255", "0x80000000", "2147483648", "4294967295u", "1L", "3ul", "077", "0b101", "'a'", "'\\377'",
        "L'\\x100'", "u'é'", "0xffffffffffffffff", "SMALL", "TINY", "sizeof(int)",
    ];
    const CASTS: &[&str] = &[
        "char",
        "unsigned char",
        "short",
        "unsigned",
        "int",
        "long",
        "unsigned long",
        "_Bool",
        "enum small",
    ];
    const OPERATORS: &[&str] = &["+", "-", "*", "&", "|", "^", "<", "<=", ">", ">=", "==", "!=", "&&", "||"];
    let Some(depth) = depth.checked_sub(1) else { return random.choice(LEAVES).unwrap().to_string() };
    let [a, b, c] = [(); 3].map(|()| {
        let depth = random.u8(..=depth);
        random_constant(random, depth)
    });
    match random.u8(..10) {
        0 => format!("({}) {a}", random.choice(CASTS).unwrap()),
        1 => format!("{} {a}", random.choice(["-", "~", "!", "+"]).unwrap()),
        2 => format!("({a} ? {b} : {c})"),
        3 => format!("(({a}) {} {})", random.choice(["<<", ">>", "/", "%"]).unwrap(), random.u8(1..31)),
        4 => format!("sizeof({a})"),
        _ => format!("{a} {} {b}", random.choice(OPERATORS).unwrap()),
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
