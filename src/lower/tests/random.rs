//! Random records and constant expressions, for comparing with a compiler.

use std::fmt::Write;

use fastrand::Rng;

pub const PRELUDE: &str = "int printf(const char *, ...);
enum small { SMALL = 1 }; enum __attribute__((packed)) tiny { TINY = -1, TINIER = 200 }; enum big { BIG = 1LL << 40 };
#ifdef __SIZEOF_INT128__
typedef __int128 widest;
#else
typedef long long widest;
#endif
typedef int lanes __attribute__((vector_size(16)));
typedef long loose __attribute__((aligned(4)));
typedef unsigned half __attribute__((mode(HI)));
";

#[rustfmt::skip]
const MEMBERS: &[&str] = &[
    "char", "short", "int", "long", "long long", "_Bool", "float", "double", "long double", "void *", "widest",
    "enum small", "enum tiny", "enum big", "lanes", "loose", "half", "_Complex float", "_Complex double",
    "__builtin_va_list",
];
const BIT_FIELDS: &[(&str, u32)] =
    &[("unsigned char", 8), ("short", 16), ("unsigned", 32), ("long long", 64), ("_Bool", 1)];

pub struct Records {
    random: Rng,
    /// GCC and Clang disagree on bit-fields that have an `aligned`.
    aligns_bit_fields: bool,
    pub text: String,
    /// The records so far, as `struct r1`.
    names: Vec<String>,
    pub measures: Vec<String>,
    /// A record and a member of it.
    pub bit_fields: Vec<(String, String)>,
}

impl Records {
    pub fn new(seed: u64, count: usize, aligns_bit_fields: bool) -> Self {
        let random = Rng::with_seed(seed);
        let mut all = Self {
            random,
            aligns_bit_fields,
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
                let attribute =
                    if self.aligns_bit_fields || attribute.contains("packed") { &attribute } else { "" };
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

pub fn random_constant(random: &mut Rng, depth: u8) -> String {
    #[rustfmt::skip]
    const LEAVES: &[&str] = &[
        "0", "1", "7", "255", "0x80000000", "2147483648", "4294967295u", "1L", "3ul", "077", "0b101", "'a'", "'\\377'",
        "L'\\x100'", "u'é'", "0xffffffffffffffff", "SMALL", "TINY", "sizeof(int)", "5ll",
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
