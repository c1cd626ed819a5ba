//! Numbers, characters and strings.

use super::Value;
use super::convert::wrap;
use crate::ir::{DataLayout, Operand, Type};
use crate::lower::lowerer::Lowerer;
use crate::lower::types::{DOUBLE, INT, UNSIGNED, array_of};
use crate::preprocess::literal::{self, Integer};
use crate::preprocess::{Token, TokenFlags, TokenKind};
use crate::syntax::{Kind, Node};

pub fn number(token: &Token, target: &DataLayout) -> Option<Value> {
    // A function must not change because lines were added above it.
    if token.flags.contains(TokenFlags::LINE_NUMBER) {
        return Some(Value::new(INT, Operand::Opaque));
    }
    if let Ok(small) = token.text.parse::<i32>()
        && (small == 0 || !token.text.starts_with('0'))
    {
        return Some(Value::int(small.into()));
    }
    if let Some(integer) = literal::integer(&token.text) {
        return Some(Value::new(integer_type(&integer, target), Operand::Int(integer.value as i64)));
    }
    let text = token.text.to_ascii_lowercase();
    let exponent = if text.starts_with("0x") { 'p' } else { 'e' };
    text.contains(['.', 'i', 'j', exponent])
        .then(|| Value::new(floating_type(&text, target), Operand::Opaque))
}

fn floating_type(text: &str, target: &DataLayout) -> Type {
    match text.as_bytes().last() {
        Some(b'f') => Type::Float { size: 4 },
        Some(b'l') => Type::Float { size: target.long_double.into() },
        Some(b'q') => Type::Float { size: 16 },
        _ => DOUBLE,
    }
}

fn integer_type(&Integer { value, is_decimal, is_unsigned, longs }: &Integer, target: &DataLayout) -> Type {
    let may_be_narrow = longs == 0 || longs == 1 && target.long == 4;
    if may_be_narrow && !is_unsigned && i32::try_from(value).is_ok() {
        INT
    } else if may_be_narrow && (is_unsigned || !is_decimal) && u32::try_from(value).is_ok() {
        UNSIGNED
    } else {
        Type::Int { size: 8, signed: !is_unsigned && i64::try_from(value).is_ok() }
    }
}

pub fn character(text: &str, target: &DataLayout) -> Option<Value> {
    let (value, prefix) = literal::character(text)?;
    let unit = unit_type(prefix, target);
    Some(match prefix {
        "" if i8::try_from(value).is_ok() => Value::int(wrap(value, &unit)),
        "" => Value::int(value),
        _ => Value::new(unit.clone(), Operand::Int(wrap(value, &unit))),
    })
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
        let prefix = prefix.unwrap_or("");
        let length =
            pieces.map(|(_, content)| length(content, prefix, &self.target)).sum::<usize>() as u64 + 1;
        let unknown = tokens.iter().find(|token| !is_string(token) && token.text != "__extension__");
        if let Some(token) = unknown {
            self.guess(self.span(node), || format!("`{}` is not declared", token.text));
        }
        let varies = tokens.iter().any(|token| token.flags.contains(TokenFlags::LINE_NUMBER));
        Some(array_of(unit_type(prefix, &self.target), (unknown.is_none() && !varies).then_some(length)))
    }
}

fn unit_type(prefix: &str, target: &DataLayout) -> Type {
    match prefix {
        "L" => target.wchar_type(),
        "U" => UNSIGNED,
        "u" => Type::Int { size: 2, signed: false },
        "u8" => Type::Int { size: 1, signed: false },
        _ => target.char_type(),
    }
}

fn length(content: &str, prefix: &str, target: &DataLayout) -> usize {
    if content.is_ascii() && !content.contains('\\') {
        content.len()
    } else {
        let unit_size = if prefix == "L" { target.wchar } else { literal::unit_size(prefix) };
        literal::code_units(content, unit_size).len()
    }
}
