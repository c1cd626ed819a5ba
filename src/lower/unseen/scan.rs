//! What text may do, as far as its tokens tell without parsing them.

use std::sync::LazyLock;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::preprocess::{INCLUDE, PARAMETER, Token, TokenFlags, TokenKind};
use crate::source::Name;
use crate::syntax::Tokens;

#[derive(Clone, Default)]
pub struct Scan {
    pub names: Vec<Name>,
    /// Those of the names that are macros.
    pub macros: FxHashSet<Name>,
    /// Those that are called, or are cast to.
    pub callees: FxHashSet<Name>,
    /// Those with which a replacement list ends, and which its user may therefore call.
    pub endings: FxHashSet<Name>,
    /// Those whose addresses are taken.
    addressed: FxHashSet<Name>,
    /// Those that are whole arguments.
    arguments: FxHashSet<Name>,
    pub labels: Vec<Name>,
    pub gotos: Vec<Name>,
    pub features: Features,
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Default, PartialEq, Eq)]
    pub struct Features: u16 {
        /// It assigns, holds assembly, or calls something that has no name.
        const CHANGES = 1;
        /// It may take the address of any variable that it names.
        const ADDRESSES = 1 << 1;
        /// It includes a file, and so may name anything.
        const INCLUDES = 1 << 2;
        /// It has a statement that tests or loops.
        const BRANCHES = 1 << 3;
        const RETURNS = 1 << 4;
        /// What it returns is not plainly null.
        const RETURNS_VALUE = 1 << 5;
        const BREAKS = 1 << 6;
        const CONTINUES = 1 << 7;
        const GOES_ANYWHERE = 1 << 8;
        const HAS_CASE = 1 << 9;
        const PARALLEL = 1 << 10;
        /// A macro in it takes the address of an argument.
        const ADDRESSES_ARGUMENT = 1 << 11;
        /// It takes the address of what a macro stands for.
        const ADDRESSES_ENDING = 1 << 12;
    }
}

impl Scan {
    pub fn new(text: &[Token]) -> Self {
        let mut scan = Self { names: used_names(text), ..Self::default() };
        let tokens = Tokens(text);
        for (at, token) in text.iter().enumerate() {
            let before = |distance: usize| at.checked_sub(distance).map_or("#", |at| tokens.text(at));
            let found = match token.text.as_str() {
                "=" | "+=" | "-=" | "*=" | "/=" | "%=" | "&=" | "|=" | "^=" | "<<=" | ">>=" | "++" | "--" => {
                    Features::CHANGES
                }
                "asm" | "__asm" | "__asm__" => Features::CHANGES,
                "if" | "else" | "while" | "for" | "do" | "switch" => Features::BRANCHES,
                "return" if matches!(tokens.text(at + 1), ";" | "0" | "NULL") => Features::RETURNS,
                "return" => Features::RETURNS | Features::RETURNS_VALUE,
                "break" => Features::BREAKS,
                "continue" => Features::CONTINUES,
                "case" | "default" => Features::HAS_CASE,
                "goto" => scan.add_goto(tokens, at + 1),
                "_Pragma" if may_be_parallel(tokens.text(at + 2)) => Features::PARALLEL,
                "(" => scan.add_call(tokens, at),
                "&" => scan.add_address(tokens, at),
                INCLUDE => Features::all() - Features::PARALLEL,
                _ => Features::empty(),
            };
            scan.features |= found;
            let Some(name) = tokens.name(at) else { continue };
            if token.flags.contains(TokenFlags::NAMES_MACRO) {
                scan.macros.insert(name);
            }
            match tokens.text(at + 1) {
                ":" if matches!(before(1), ";" | "{" | "}" | ":" | "#" | ")") => scan.labels.push(name),
                "," | ")" if matches!(before(1), "," | "(") => _ = scan.arguments.insert(name),
                "#" | "" => _ = scan.endings.insert(name),
                _ => {}
            }
        }
        scan
    }

    pub fn has(&self, features: Features) -> bool {
        self.features.intersects(features)
    }

    fn add_goto(&mut self, tokens: Tokens, label: usize) -> Features {
        match tokens.name(label).filter(|_| !tokens.0[label].flags.contains(TokenFlags::NAMES_MACRO)) {
            Some(label) => self.gotos.push(label),
            None => return Features::GOES_ANYWHERE,
        }
        Features::empty()
    }

    /// Looks at what stands before a `(`.
    fn add_call(&mut self, tokens: Tokens, open: usize) -> Features {
        let Some(callee) = (0..open).rev().take(2).find(|&at| tokens.text(at) != ")") else {
            return Features::empty();
        };
        let is_member = callee > 0 && matches!(tokens.text(callee - 1), "." | "->");
        match tokens.name(callee) {
            Some(name) if !is_member => _ = self.callees.insert(name),
            Some(_) => return Features::CHANGES,
            None if matches!(tokens.text(callee), "]" | PARAMETER) => return Features::CHANGES,
            None => {}
        }
        Features::empty()
    }

    /// Looks at what stands after a `&`. No pointer is an operand of the binary one.
    fn add_address(&mut self, tokens: Tokens, operator: usize) -> Features {
        let past = |from: usize, text: &str| (from..).find(|&at| tokens.text(at) != text).unwrap_or(from);
        let operand = past(operator + 1, "(");
        if matches!(tokens.text(past(operand + 1, ")")), "->" | "[") {
            return Features::empty();
        }
        self.addressed.extend(tokens.name(operand));
        let is_alias = tokens.has_flag(operand, TokenFlags::NAMES_MACRO) && tokens.text(operand + 1) != "(";
        match tokens.text(operand) {
            _ if ends_operand(tokens, operator) => Features::empty(),
            PARAMETER => Features::ADDRESSES_ARGUMENT,
            _ if is_alias => Features::ADDRESSES_ENDING,
            _ => Features::empty(),
        }
    }

    pub fn may_address(&self, name: Name) -> bool {
        self.has(Features::ADDRESSES)
            || self.addressed.contains(&name)
            || (self.has(Features::ADDRESSES_ARGUMENT) && self.arguments.contains(&name))
            || (self.has(Features::ADDRESSES_ENDING) && self.endings.contains(&name))
    }
}

/// Whether the token before `at` ends an operand, so that an operator there is binary.
fn ends_operand(tokens: Tokens, at: usize) -> bool {
    let Some(last) = at.checked_sub(1) else { return false };
    match tokens.text(last) {
        "]" | PARAMETER => true,
        // A cast to a pointer does not.
        ")" => last > 0 && tokens.text(last - 1) != "*",
        _ => tokens.name(last).is_some() || tokens.kind(last) == Some(TokenKind::Number),
    }
}

/// Whether a `_Pragma` whose operand starts so may be one of OpenMP or OpenACC.
fn may_be_parallel(operand: &str) -> bool {
    let words = operand.strip_prefix('"').map(str::trim_start);
    words.is_none_or(|words| words.starts_with("omp") || words.starts_with("acc"))
}

/// The identifiers that may name a variable or a function, each once. The strings of assembly and of
/// aliases hold some too.
pub fn used_names(text: &[Token]) -> Vec<Name> {
    let (tokens, mut names_symbols) = (Tokens(text), false);
    let mut names: IndexSet<Name, FxBuildHasher> = IndexSet::default();
    for (at, token) in text.iter().enumerate() {
        match token.kind {
            TokenKind::Identifier => {
                names_symbols |=
                    matches!(token.text.trim_matches('_'), "asm" | "alias" | "weakref" | "ifunc" | "Pragma");
                if !names.contains(&token.text) && !is_member_or_tag(tokens, at) {
                    names.extend(tokens.name(at));
                }
            }
            TokenKind::String if names_symbols => names.extend(symbols_in(token)),
            _ => names_symbols = names_symbols && token.text != ";",
        }
    }
    names.iter().copied().collect()
}

/// The identifiers that `used_names` leaves out: members and tags. Sorted.
pub fn member_names(text: &[Token]) -> Vec<Name> {
    let tokens = Tokens(text);
    let members = (1..text.len()).filter(|&at| tokens.is_word(at) && is_member_or_tag(tokens, at));
    let mut names = Vec::from_iter(FxHashSet::from_iter(members.filter_map(|at| tokens.name(at))));
    names.sort_unstable();
    names
}

fn is_member_or_tag(tokens: Tokens, at: usize) -> bool {
    static SELECTORS: LazyLock<[Name; 5]> =
        LazyLock::new(|| [".", "->", "struct", "union", "enum"].map(Name::from));
    at > 0 && SELECTORS.contains(&tokens.0[at - 1].text)
}

/// The words of a string literal, also without the underscore that some systems put before a symbol.
pub fn symbols_in(string: &Token) -> Vec<Name> {
    let text = string.text.replace("\\n", " ").replace("\\t", " ");
    let words = text.split(|it: char| !it.is_alphanumeric() && it != '_');
    let words = words.filter(|word| word.starts_with(|first: char| !first.is_ascii_digit()));
    words.flat_map(|word| [Some(word), word.strip_prefix('_')]).flatten().map(Name::from).collect()
}
