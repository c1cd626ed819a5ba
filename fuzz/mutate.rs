//! Changes C text. Most changes keep it parsing, so that they reach the layers behind the parser.

use std::ops::Range;

use fastrand::Rng;

#[rustfmt::skip]
const FRAGMENTS: &[&str] = &[
    "{", "}", "(", ")", "[", "]", ";", ",", ":", "*", "&", "=", "...", "\"", "'", "/*", "*/", "//", "\\\n", "\n", "\r",
    "\0", "é", "#", "##", "%:", "<:", "??/", "\n#if 0\n", "\n#if 1\n", "\n#else\n", "\n#elif ", "\n#endif\n",
    "\n#define ", "\n#undef ", "\n#include ", "\n#include \"test.c\"\n", "\n#include <none.h>\n", "\n#line ",
    "\n#pragma pack(2)\n", "_Pragma(", "__VA_ARGS__", "__VA_OPT__(", "__LINE__", "__COUNTER__", "defined ",
    "__has_include(", "\n}\n", "\nvoid added(void) {\n", "typedef ", "static ", "extern ", "volatile ", "void ",
    "struct ", "sizeof ", "__typeof__(", "__attribute__((", "case 1: ", "default: ", "break;", "return;",
];
#[rustfmt::skip]
const NUMBERS: &[&str] = &[
    "0", "1", "64", "255", "(-1)", "2147483647", "4294967296", "0x7fffffffffffffff", "0xffffffffffffffff",
    "(-0x7fffffffffffffff-1)", "99999999999999999999999", "1.5", "\"text\"", "'c'", "09",
];
const OPERATORS: &[&str] =
    &["+", "-", "*", "/", "%", "<<", ">>", "&", "&&", "||", "==", "<", "=", "+=", ",", ".", "->"];

pub struct Mutator<'a> {
    pub random: &'a mut Rng,
    /// Another text to take pieces from.
    pub donor: &'a str,
}

impl Mutator<'_> {
    pub fn mutate(&mut self, text: &mut String) {
        let source = if self.random.u8(..4) == 0 { self.donor } else { text.as_str() };
        let at = text.floor_char_boundary(self.random.usize(..=text.len()));
        let (range, new) = match self.random.u8(..16) {
            0..=4 => (word(text, at), self.piece(source, word)),
            5..=6 => (group(text, at), self.piece(source, group)),
            7..=8 => (word(text, at), self.piece(source, group)),
            9..=10 => (line(text, at).start..line(text, at).start, self.piece(source, line)),
            11 => (line(text, at), ""),
            12 => (run(text, at, |it| it.is_ascii_digit()), *self.random.choice(NUMBERS).unwrap()),
            13 => (run(text, at, |it| "+-*/%<>&|=.".contains(it)), *self.random.choice(OPERATORS).unwrap()),
            14 => (at..at, *self.random.choice(FRAGMENTS).unwrap()),
            _ => (at..text.floor_char_boundary(at + self.random.usize(..12)), ""),
        };
        let new = new.to_owned();
        text.replace_range(range, &new);
    }

    fn piece<'t>(&mut self, text: &'t str, find: fn(&str, usize) -> Range<usize>) -> &'t str {
        &text[find(text, text.floor_char_boundary(self.random.usize(..=text.len())))]
    }
}

/// The next run of such characters.
fn run(text: &str, from: usize, belongs: fn(char) -> bool) -> Range<usize> {
    let inside = text[from..].find(belongs).map_or(text.len(), |at| from + at);
    let end = text[inside..].find(|it| !belongs(it)).map_or(text.len(), |at| inside + at);
    text[..inside].trim_end_matches(belongs).len()..end
}

fn word(text: &str, from: usize) -> Range<usize> {
    run(text, from, |it| it.is_ascii_alphanumeric() || it == '_')
}

fn line(text: &str, at: usize) -> Range<usize> {
    text[..at].rfind('\n').map_or(0, |end| end + 1)
        ..text[at..].find('\n').map_or(text.len(), |end| at + end + 1)
}

/// The next parentheses, with what is between them.
fn group(text: &str, from: usize) -> Range<usize> {
    let start = text[from..].find('(').map_or(text.len(), |at| from + at);
    let mut depth = 0;
    let closes = |byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    };
    start..text[start..].bytes().position(closes).map_or(start, |at| start + at + 1)
}
