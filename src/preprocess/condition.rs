//! Evaluates the condition of an `#if`.

use super::reader::Reader;
use super::{Failure, Limit, ProblemKind, Token, TokenFlags, TokenKind, literal};
use crate::source::{Name, Span};

impl Reader<'_, '_> {
    /// Reads the rest of the line. A malformed condition is reported, and false.
    pub fn condition(&mut self, span: Span) -> Result<bool, Failure> {
        let line = self.rest_of_line()?;
        let mut unknown_call = None;
        let asides = self.state.asides.len();
        let tokens = self.isolated(&line, |reader| reader.expand_condition(&mut unknown_call))?;
        self.state.asides.truncate(asides);
        if let Some(name) = unknown_call {
            self.report(span, ProblemKind::UnknownTest(name));
            return Ok(false);
        }
        if tokens.iter().any(|token| token.flags.contains(TokenFlags::LINE_NUMBER)) {
            self.depend_on_line();
        }
        let mut parser = Parser { tokens: &tokens, depth: 0, evaluated: true };
        let value = parser.expression(0).and_then(|value| match parser.tokens {
            [] => Ok(value),
            _ => Err(Fault::Malformed("an operator is missing")),
        });
        match value {
            Ok(value) => Ok(value.is_true()),
            Err(Fault::TooDeep) => Err(Failure::Limit { location: self.locate(span), limit: Limit::Nesting }),
            Err(Fault::Malformed(how)) => {
                self.malformed(span, format!("this condition is taken as false, as {how}"));
                Ok(false)
            }
        }
    }

    /// Expands macros, and turns `defined` and the names that are left into numbers. Notes the first
    /// of those names that is used like a function.
    fn expand_condition(&mut self, unknown_call: &mut Option<Name>) -> Result<Vec<Token>, Failure> {
        let mut tokens = Vec::new();
        while let Some(mut token) = self.expanded_token()? {
            if token.kind == TokenKind::Identifier {
                let value = match token.text.as_str() {
                    "defined" => self.defined_operand().map(|name| self.is_defined(name).into()),
                    "true" | "false" => Some((token.text == "true" && self.is_c23()).into()),
                    _ => Some(self.presume(token.text).unwrap_or(0)),
                };
                if token.text != "defined" && self.parenthesis_follows() {
                    unknown_call.get_or_insert(token.text);
                }
                token.text = Name::from(&value.unwrap_or(0).to_string());
                token.kind = if value.is_some() { TokenKind::Number } else { TokenKind::Invalid };
            }
            tokens.push(token);
        }
        Ok(tokens)
    }

    fn defined_operand(&mut self) -> Option<Name> {
        let mut name = self.pending_token()?;
        if name.is("(") {
            name = self.pending_token()?;
            self.pending_token().filter(|close| close.is(")"))?;
        }
        (name.kind == TokenKind::Identifier).then_some(name.text)
    }

    fn is_c23(&mut self) -> bool {
        let version = self.state.macros.get(Name::from("__STDC_VERSION__"));
        version.and_then(|version| version.sole_token()).is_some_and(|version| version.as_str() > "201710L")
    }
}

enum Fault {
    TooDeep,
    Malformed(&'static str),
}

/// An `intmax_t` or a `uintmax_t`.
#[derive(Clone, Copy)]
struct Value {
    bits: u64,
    unsigned: bool,
}

impl Value {
    fn signed(value: impl Into<i64>) -> Self {
        Self { bits: value.into() as u64, unsigned: false }
    }

    fn is_true(self) -> bool {
        self.bits != 0
    }

    fn widened(self, unsigned: bool) -> i128 {
        if unsigned { self.bits.into() } else { (self.bits as i64).into() }
    }
}

struct Parser<'a> {
    tokens: &'a [Token],
    depth: usize,
    /// False in an operand that `&&`, `||` or `?:` skips, where dividing by zero is no fault.
    evaluated: bool,
}

const CONDITIONAL: u8 = 2;
const UNARY: u8 = 13;

fn precedence(operator: &str) -> Option<u8> {
    Some(match operator {
        "," => 1,
        "?" => CONDITIONAL,
        "||" => 3,
        "&&" => 4,
        "|" => 5,
        "^" => 6,
        "&" => 7,
        "==" | "!=" => 8,
        "<" | ">" | "<=" | ">=" => 9,
        "<<" | ">>" => 10,
        "+" | "-" => 11,
        "*" | "/" | "%" => 12,
        _ => return None,
    })
}

impl Parser<'_> {
    /// An expression whose operators all bind at least as tightly as `weakest`.
    fn expression(&mut self, weakest: u8) -> Result<Value, Fault> {
        let mut left = self.operand()?;
        while let [operator, rest @ ..] = self.tokens
            && let Some(level) = precedence(&operator.text).filter(|&level| level >= weakest)
        {
            self.tokens = rest;
            left = match operator.text.as_str() {
                "?" => {
                    let then = self.inner(0, left.is_true())?;
                    self.expect(":", "a `?` lacks its `:`")?;
                    let otherwise = self.inner(CONDITIONAL, !left.is_true())?;
                    let bits = if left.is_true() { then.bits } else { otherwise.bits };
                    Value { bits, unsigned: then.unsigned || otherwise.unsigned }
                }
                "&&" => Value::signed(self.inner(level + 1, left.is_true())?.is_true() && left.is_true()),
                "||" => Value::signed(self.inner(level + 1, !left.is_true())?.is_true() || left.is_true()),
                operator => match apply(operator, left, self.inner(level + 1, true)?) {
                    None if self.evaluated => return Err(Fault::Malformed("it divides by zero")),
                    result => result.unwrap_or(left),
                },
            };
        }
        Ok(left)
    }

    fn inner(&mut self, weakest: u8, evaluated: bool) -> Result<Value, Fault> {
        if self.depth == Limit::Nesting.value() {
            return Err(Fault::TooDeep);
        }
        let mut inner =
            Parser { tokens: self.tokens, depth: self.depth + 1, evaluated: self.evaluated && evaluated };
        let value = stacker::maybe_grow(64 << 10, 1 << 20, || inner.expression(weakest));
        self.tokens = inner.tokens;
        value
    }

    fn expect(&mut self, punctuator: &str, fault: &'static str) -> Result<(), Fault> {
        self.tokens
            .split_off_first()
            .filter(|token| token.is(punctuator))
            .map(drop)
            .ok_or(Fault::Malformed(fault))
    }

    fn operand(&mut self) -> Result<Value, Fault> {
        const MISSING: Fault = Fault::Malformed("an operand is missing");
        let token = self.tokens.split_off_first().ok_or(MISSING)?;
        match (token.kind, token.text.as_str()) {
            (TokenKind::Number, text) => integer(text).ok_or(Fault::Malformed("a number is not an integer")),
            (TokenKind::Character, text) => {
                character(text).ok_or(Fault::Malformed("a character is malformed"))
            }
            (_, "(") => {
                let value = self.inner(0, true)?;
                self.expect(")", "a `(` lacks its `)`").map(|()| value)
            }
            (_, "+") => self.inner(UNARY, true),
            (_, "-") => {
                self.inner(UNARY, true).map(|value| Value { bits: value.bits.wrapping_neg(), ..value })
            }
            (_, "~") => self.inner(UNARY, true).map(|value| Value { bits: !value.bits, ..value }),
            (_, "!") => self.inner(UNARY, true).map(|value| Value::signed(!value.is_true())),
            _ => Err(MISSING),
        }
    }
}

/// `None` for a division by zero.
fn apply(operator: &str, left: Value, right: Value) -> Option<Value> {
    let unsigned = left.unsigned || right.unsigned;
    let (a, b) = (left.widened(unsigned), right.widened(unsigned));
    let number = |result: i128| Value { bits: result as u64, unsigned };
    Some(match operator {
        "*" => number(a.wrapping_mul(b)),
        "/" => number(a.checked_div(b)?),
        "%" => number(a.checked_rem(b)?),
        "+" => number(a + b),
        "-" => number(a - b),
        "&" => number(a & b),
        "^" => number(a ^ b),
        "|" => number(a | b),
        "<<" => shift_left(left, right.widened(right.unsigned)),
        ">>" => shift_left(left, -right.widened(right.unsigned)),
        "<" => Value::signed(a < b),
        ">" => Value::signed(a > b),
        "<=" => Value::signed(a <= b),
        ">=" => Value::signed(a >= b),
        "==" => Value::signed(a == b),
        "!=" => Value::signed(a != b),
        _ => right,
    })
}

fn shift_left(value: Value, by: i128) -> Value {
    let (wide, distance) = (value.widened(value.unsigned), by.abs().min(64));
    Value { bits: if by < 0 { wide >> distance } else { wide << distance } as u64, ..value }
}

fn integer(text: &str) -> Option<Value> {
    let literal::Integer { value, is_unsigned, .. } = literal::integer(text)?;
    Some(Value { bits: value, unsigned: is_unsigned || i64::try_from(value).is_err() })
}

fn character(text: &str) -> Option<Value> {
    let (value, prefix) = literal::character(text)?;
    Some(Value { bits: value as u64, unsigned: !matches!(prefix, "" | "L") })
}
