//! Meson's expressions. Both operands of `and`, `or` and `?:` are evaluated.

use indexmap::IndexMap;

use super::value::Value;
use super::{Interpreter, Tokens};

/// From the weakest to the strongest.
const OPERATORS: [&[&str]; 5] =
    [&["or"], &["and"], &["==", "!=", "<", "<=", ">", ">=", "in", "not"], &["+", "-"], &["*", "/"]];
/// Larger and deeper values are not known.
const MAX_BYTES: usize = 1 << 20;
const MAX_NESTING: usize = 32;

#[derive(Default)]
pub struct Arguments {
    pub plain: Vec<Value>,
    pub named: IndexMap<String, Value>,
}

impl Interpreter<'_, '_> {
    pub(super) fn evaluate(&mut self, mut tokens: Tokens) -> Value {
        self.expression(&mut tokens)
    }

    fn expression(&mut self, tokens: &mut Tokens) -> Value {
        if !self.reading.enter() {
            *tokens = &[];
            return Value::Unknown;
        }
        let mut value = self.binary(tokens, 0);
        if take(tokens, "?") {
            let (first, _, second) = (self.expression(tokens), take(tokens, ":"), self.expression(tokens));
            value = if value.is_true() { first } else { second };
        }
        self.reading.leave();
        self.bounded(value)
    }

    fn bounded(&mut self, value: Value) -> Value {
        let (bytes, depth) = value.measure();
        if self.reading.spend(bytes) && bytes < MAX_BYTES && depth < MAX_NESTING {
            value
        } else {
            Value::Unknown
        }
    }

    fn binary(&mut self, tokens: &mut Tokens, level: usize) -> Value {
        let Some(operators) = OPERATORS.get(level) else { return self.unary(tokens) };
        let mut left = self.binary(tokens, level + 1);
        while let Some(operator) = operators.iter().find(|operator| take(tokens, operator)) {
            take(tokens, "in");
            let right = self.binary(tokens, level + 1);
            left = match (*operator, &left, &right) {
                ("or", ..) => Value::Bool(left.is_true() || right.is_true()),
                ("and", ..) => Value::Bool(left.is_true() && right.is_true()),
                ("==" | "!=", ..) => Value::Bool((left == right) == (*operator == "==")),
                ("in" | "not", ..) => Value::Bool(right.contains(&left) == (*operator == "in")),
                ("+", ..) => left.plus(right),
                ("/", Value::Text(folder), Value::Text(name)) => Value::Text(format!("{folder}/{name}")),
                ("-", Value::Number(left), Value::Number(right)) => Value::Number(left.wrapping_sub(*right)),
                ("*", Value::Number(left), Value::Number(right)) => Value::Number(left.wrapping_mul(*right)),
                (_, Value::Number(left), Value::Number(right)) => {
                    Value::Bool(operator.contains(['<', '=', '>'][(left.cmp(right) as i8 + 1) as usize]))
                }
                _ => Value::Unknown,
            };
            left = self.bounded(left);
        }
        left
    }

    fn unary(&mut self, tokens: &mut Tokens) -> Value {
        let (is_negated, is_negative) = (take(tokens, "not"), take(tokens, "-"));
        let mut value = self.primary(tokens);
        loop {
            value = match **tokens {
                [".", name, "(", ref rest @ ..] => {
                    *tokens = rest;
                    let arguments = self.arguments(tokens, ")");
                    let is_small =
                        value.measure().0.saturating_mul(Value::List(arguments.plain.clone()).measure().0)
                            < 64 * MAX_BYTES;
                    let result = is_small.then(|| value.method(name, &arguments.plain)).flatten();
                    let result = result.unwrap_or_else(|| self.method(&value, name, &arguments));
                    self.bounded(result)
                }
                ["[", ref rest @ ..] => {
                    *tokens = rest;
                    self.arguments(tokens, "]")
                        .plain
                        .first()
                        .and_then(|index| value.at(index))
                        .unwrap_or_default()
                }
                _ => break,
            };
        }
        match value {
            _ if is_negated => Value::Bool(!value.is_true()),
            Value::Number(number) if is_negative => Value::Number(number.wrapping_neg()),
            _ => value,
        }
    }

    fn primary(&mut self, tokens: &mut Tokens) -> Value {
        let Some(&token) = tokens.split_off_first() else { return Value::Unknown };
        match token {
            "(" => self.arguments(tokens, ")").plain.pop().unwrap_or_default(),
            "[" => Value::List(self.arguments(tokens, "]").plain),
            "{" => Value::Dictionary(self.arguments(tokens, "}").named),
            "true" | "false" => Value::Bool(token == "true"),
            _ if let Ok(number) = token.parse() => Value::Number(number),
            _ if token.len() > 1 && token.ends_with('\'') => Value::Text(self.string(token)),
            _ if take(tokens, "(") => {
                let arguments = self.arguments(tokens, ")");
                self.function(token, &arguments)
            }
            _ => self.variables.get(token).cloned().unwrap_or_default(),
        }
    }

    fn string(&mut self, token: &str) -> String {
        let quoted = token.trim_start_matches('f');
        let text = match quoted.strip_prefix("'''").and_then(|it| it.strip_suffix("'''")) {
            Some(raw) => raw.into(),
            None => {
                quoted[1..quoted.len() - 1].replace("\\n", "\n").replace("\\'", "'").replace("\\\\", "\\")
            }
        };
        let part = |(index, part): (usize, &str)| match self.variables.get(part).filter(|_| index % 2 == 1) {
            Some(value) => {
                Some(value.text()).filter(|text| self.reading.spend(text.len())).unwrap_or_default()
            }
            None => part.into(),
        };
        if token.starts_with('f') { text.split('@').enumerate().map(part).collect() } else { text }
    }

    /// Reads through `close`. In braces, a key is an expression.
    fn arguments(&mut self, tokens: &mut Tokens, close: &str) -> Arguments {
        let mut arguments = Arguments::default();
        while !tokens.is_empty() && !take(tokens, close) {
            let value = match **tokens {
                [name, ":", ref rest @ ..] if close == ")" => {
                    *tokens = &tokens[tokens.len() - rest.len() - 1..];
                    Value::Text(name.into())
                }
                _ => self.expression(tokens),
            };
            match take(tokens, ":") {
                true => _ = arguments.named.insert(value.text(), self.expression(tokens)),
                false => arguments.plain.push(value),
            }
            take(tokens, ",");
        }
        arguments
    }
}

fn take(tokens: &mut Tokens, text: &str) -> bool {
    tokens.first() == Some(&text) && tokens.split_off_first().is_some()
}
