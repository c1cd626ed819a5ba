//! Removes the quotes of a shell's word, and replaces its variables and commands.

use super::Shell;
use super::scan::length;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// What unquoted variables come to is split at white space.
    Fields,
    Word,
    /// Quotes are plain text.
    Document,
}

impl Shell<'_, '_> {
    pub(super) fn expand_fields(&mut self, word: &str) -> Vec<String> {
        if word == "\"$@\"" { self.parameters.clone() } else { self.expand(word, Mode::Fields) }
    }

    pub(super) fn expand_word(&mut self, word: &str) -> String {
        self.expand(word, Mode::Word).concat()
    }

    pub(super) fn expand_document(&mut self, text: &str) -> String {
        self.expand(text, Mode::Document).concat()
    }

    fn expand(&mut self, mut rest: &str, mode: Mode) -> Vec<String> {
        let (mut fields, mut field, mut is_quoted) = (Vec::new(), None::<String>, mode == Mode::Document);
        while let Some(next) = rest.chars().next() {
            rest = &rest[next.len_utf8()..];
            match next {
                '"' if mode != Mode::Document => {
                    is_quoted = !is_quoted;
                    field.get_or_insert_default();
                }
                '\'' if !is_quoted => {
                    let (text, after) = rest.split_once('\'').unwrap_or((rest, ""));
                    field.get_or_insert_default().push_str(text);
                    rest = after;
                }
                '\\' if let Some(escaped) = rest.chars().next()
                    && (!is_quoted
                        || "$`\\\n".contains(escaped)
                        || escaped == '"' && mode != Mode::Document) =>
                {
                    rest = &rest[escaped.len_utf8()..];
                    if escaped != '\n' {
                        field.get_or_insert_default().push(escaped);
                    }
                }
                '$' | '`' if let Some(value) = self.substitution(next, &mut rest) => {
                    if !self.reading.spend(value.len()) {
                        break;
                    }
                    for next in value.chars() {
                        if next.is_whitespace() && !is_quoted && mode == Mode::Fields {
                            fields.extend(field.take());
                        } else {
                            field.get_or_insert_default().push(next);
                        }
                    }
                }
                _ => field.get_or_insert_default().push(next),
            }
        }
        fields.extend(field);
        fields
    }

    /// The value of what starts with `$` or a backtick, and goes on in `rest`.
    fn substitution(&mut self, sign: char, rest: &mut &str) -> Option<String> {
        let first = rest.chars().next()?;
        Some(match (sign, first) {
            ('`', _) => self.capture(&enclosed(rest, 0, b'`').replace("\\$", "$").replace("\\\\", "\\")),
            (_, '(') => self.capture(enclosed(rest, 1, b')')),
            (_, '{') => self.braced(enclosed(rest, 1, b'}')),
            _ => {
                let length =
                    if first.is_ascii_digit() || "@*#?$!".contains(first) { 1 } else { name_length(rest) };
                let (name, after) = rest.split_at(length);
                *rest = after;
                (length > 0).then(|| self.parameter(name).unwrap_or_default())?
            }
        })
    }

    fn parameter(&self, name: &str) -> Option<String> {
        match name {
            "?" => Some(u8::from(!self.status).to_string()),
            "#" => Some(self.parameters.len().to_string()),
            "@" | "*" => Some(self.parameters.join(" ")),
            _ if let Ok(number) = name.parse::<usize>() => {
                self.parameters.get(number.checked_sub(1)?).cloned()
            }
            _ => self.variables.get(name).cloned(),
        }
    }

    /// `${NAME}`, `${NAME:-DEFAULT}` and their kin.
    fn braced(&mut self, inside: &str) -> String {
        let (name, operation) = inside.split_at(name_length(inside));
        let value = self.parameter(name).filter(|value| !(value.is_empty() && operation.starts_with(':')));
        let Some((operator, word)) = operation.trim_start_matches(':').split_at_checked(1) else {
            return value.unwrap_or_default();
        };
        if !self.reading.enter() {
            return String::new();
        }
        let result = match (operator, value) {
            ("-", None) | ("+", Some(_)) => self.expand_word(word),
            ("=", None) => {
                let value = self.expand_word(word);
                self.set(name, value.clone());
                value
            }
            (_, value) => value.unwrap_or_default(),
        };
        self.reading.leave();
        result
    }
}

fn name_length(text: &str) -> usize {
    text.find(|it: char| !it.is_ascii_alphanumeric() && it != '_').unwrap_or(text.len())
}

/// Takes the text from `start` through `close`, and gives what is before that.
fn enclosed<'t>(rest: &mut &'t str, start: usize, close: u8) -> &'t str {
    let (inside, after) = rest[start..].split_at(length(&rest[start..], &[close]));
    *rest = after.get(1..).unwrap_or_default();
    inside
}
