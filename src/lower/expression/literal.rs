//! Numbers, characters and strings.

use super::Value;
use super::convert::wrap;
use crate::ir::{Operand, Type};
use crate::lower::lowerer::Lowerer;
use crate::lower::types::{CHAR, DOUBLE, INT, LONG, SIZE, UNSIGNED, array_of};
use crate::preprocess::{Token, TokenFlags, TokenKind};
use crate::syntax::{Kind, Node};

pub fn number(token: &Token) -> Option<Value> {
    // A function must not change because lines were added above it.
    if token.flags.contains(TokenFlags::LINE_NUMBER) {
        return Some(Value::new(INT, Operand::Opaque));
    }
    if let Ok(small) = token.text.parse::<i32>()
        && (small == 0 || !token.text.starts_with('0'))
    {
        return Some(Value::int(small.into()));
    }
    let text = token.text.replace('\'', "").to_ascii_lowercase();
    let (radix, digits) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0b", digits)) => (2, digits),
        Some(("0o", digits)) => (8, digits),
        _ => (if text.starts_with('0') { 8 } else { 10 }, text.as_str()),
    };
    if digits.contains(['.', 'i', 'j', if radix == 16 { 'p' } else { 'e' }]) {
        return Some(Value::new(floating_type(digits), Operand::Opaque));
    }
    let (digits, suffix) =
        digits.split_at(digits.find(|it: char| !it.is_digit(radix)).unwrap_or(digits.len()));
    let value = u128::from_str_radix(digits, radix).ok()? as u64;
    let is_suffix = suffix.trim_matches('u').trim_matches('l').is_empty() || suffix.contains("wb");
    is_suffix.then(|| Value::new(integer_type(value, radix, suffix), Operand::Int(value as i64)))
}

fn floating_type(text: &str) -> Type {
    match text.as_bytes().last() {
        Some(b'f') => Type::Float { size: 4 },
        Some(b'l' | b'q') => Type::Float { size: 16 },
        _ => DOUBLE,
    }
}

fn integer_type(value: u64, radix: u32, suffix: &str) -> Type {
    let (is_unsigned, is_long) = (suffix.contains('u'), suffix.contains('l'));
    if !is_long && !is_unsigned && i32::try_from(value).is_ok() {
        INT
    } else if !is_long && (is_unsigned || radix != 10) && u32::try_from(value).is_ok() {
        UNSIGNED
    } else if !is_unsigned && i64::try_from(value).is_ok() {
        LONG
    } else {
        SIZE
    }
}

pub fn character(text: &str) -> Option<Value> {
    let (prefix, content) = text.strip_suffix('\'')?.split_once('\'')?;
    let unit = unit_type(prefix);
    let units = units(content, &unit);
    let value = match units[..] {
        [] => return None,
        [only] => wrap(only.into(), &unit),
        _ => wrap(units.iter().fold(0, |value, &unit| value << 8 | i64::from(unit & 0xff)), &INT),
    };
    Some(Value::new(if prefix.is_empty() { INT } else { unit }, Operand::Int(value)))
}

impl Lowerer<'_> {
    /// The type of a string literal, if the node is one.
    pub fn string_type(&mut self, node: Node) -> Option<Type> {
        let is_string = |token: &&Token| token.kind == TokenKind::String;
        let tokens = if node.kind() == Kind::Leaf { node.tokens() } else { return None };
        tokens.iter().find(is_string)?;
        let pieces = tokens
            .iter()
            .filter(is_string)
            .filter_map(|token| token.text.as_str().strip_suffix('"')?.split_once('"'));
        let prefix =
            pieces.clone().map(|(prefix, _)| prefix).find(|prefix| matches!(*prefix, "L" | "u" | "U"));
        let unit = unit_type(prefix.unwrap_or(""));
        let length = pieces.map(|(_, content)| length(content, &unit)).sum::<usize>() as u64 + 1;
        let unknown = tokens.iter().find(|token| !is_string(token) && token.text != "__extension__");
        if let Some(token) = unknown {
            self.guess(self.span(node), || format!("`{}` is not declared", token.text));
        }
        let varies = tokens.iter().any(|token| token.flags.contains(TokenFlags::LINE_NUMBER));
        Some(array_of(unit, (unknown.is_none() && !varies).then_some(length)))
    }
}

fn unit_type(prefix: &str) -> Type {
    match prefix {
        "L" => INT,
        "U" => UNSIGNED,
        "u" => Type::Int { size: 2, signed: false },
        "u8" => Type::Int { size: 1, signed: false },
        _ => CHAR,
    }
}

fn length(content: &str, unit: &Type) -> usize {
    if content.is_ascii() && !content.contains('\\') { content.len() } else { units(content, unit).len() }
}

/// The code units that the text between quotes stands for.
fn units(mut content: &str, unit: &Type) -> Vec<u32> {
    let mut units = Vec::new();
    while let Some(first) = content.chars().next() {
        let (piece, rest) = match content.strip_prefix('\\') {
            Some(escaped) => escape(escaped),
            None => (Piece::Character(first), &content[first.len_utf8()..]),
        };
        content = rest;
        match (piece, unit) {
            (Piece::Unit(value), _) => units.push(value),
            (Piece::Character(it), Type::Int { size: 1, .. }) => {
                units.extend(it.encode_utf8(&mut [0; 4]).bytes().map(u32::from));
            }
            (Piece::Character(it), Type::Int { size: 2, .. }) => {
                units.extend(it.encode_utf16(&mut [0; 2]).iter().map(|&unit| u32::from(unit)));
            }
            (Piece::Character(it), _) => units.push(it.into()),
        }
    }
    units
}

enum Piece {
    Character(char),
    Unit(u32),
}

/// Reads what follows a backslash.
fn escape(text: &str) -> (Piece, &str) {
    let Some(first) = text.chars().next() else { return (Piece::Character('\\'), text) };
    let rest = &text[first.len_utf8()..];
    let (value, rest) = match first {
        '0'..='7' => digits(text, 8, 3),
        'x' => digits(rest, 16, usize::MAX),
        'u' | 'U' => {
            let (value, rest) = digits(rest, 16, if first == 'u' { 4 } else { 8 });
            return (Piece::Character(char::from_u32(value).unwrap_or(char::REPLACEMENT_CHARACTER)), rest);
        }
        'a' => (7, rest),
        'b' => (8, rest),
        't' => (9, rest),
        'n' => (10, rest),
        'v' => (11, rest),
        'f' => (12, rest),
        'r' => (13, rest),
        'e' | 'E' => (27, rest),
        _ => return (Piece::Character(first), rest),
    };
    (Piece::Unit(value), rest)
}

fn digits(text: &str, radix: u32, most: usize) -> (u32, &str) {
    let digits = text.chars().take(most).map_while(|digit| digit.to_digit(radix));
    let (count, value) =
        digits.fold((0, 0u32), |(count, value), digit| (count + 1, value.wrapping_mul(radix) | digit));
    (value, &text[count..])
}
