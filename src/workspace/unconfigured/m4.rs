//! Expands the macros of a `configure.ac`, as m4 would with Autoconf's quotes.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::reading::Reading;
use crate::workspace::words::is_among;

/// How Autoconf's own macros are named. One that is not known comes to nothing.
const RESERVED: &str = "AC_* AH_* AM_* AS_* AX_* LT_* m4_* gl_* _AC_* _AM_*";

pub struct M4<'a, 'r> {
    pub reading: &'a mut Reading<'r>,
    macros: FxHashMap<String, Rc<str>>,
    /// For `AC_REQUIRE`.
    expanded: FxHashSet<String>,
}

impl<'a, 'r> M4<'a, 'r> {
    pub fn new(reading: &'a mut Reading<'r>) -> Self {
        Self { reading, macros: FxHashMap::default(), expanded: FxHashSet::default() }
    }

    pub fn expand(&mut self, mut rest: &str) -> String {
        let mut text = String::new();
        if !self.reading.enter() {
            return text;
        }
        while let Some(next) = rest.chars().next() {
            let length = match next {
                '[' => {
                    let length = quoted_length(rest);
                    text += rest[1..length].strip_suffix(']').unwrap_or_default();
                    rest = &rest[length..];
                    continue;
                }
                '#' if text.is_empty() || text.ends_with(char::is_whitespace) => {
                    rest.find('\n').unwrap_or(rest.len())
                }
                _ => rest
                    .find(|it: char| !it.is_ascii_alphanumeric() && it != '_')
                    .unwrap_or(rest.len())
                    .max(next.len_utf8()),
            };
            let word;
            (word, rest) = rest.split_at(length);
            let is_shouted =
                word.contains('_') && !word.contains(|it: char| it.is_ascii_lowercase() || it == '#');
            if word == "dnl" {
                rest = rest.split_once('\n').map_or("", |(_, rest)| rest);
                // Each macro is taken for a whole command, and so needs the line's end.
                text.push('\n');
            } else if self.macros.contains_key(word)
                || is_among(word, RESERVED)
                    && !text.ends_with(['$', '{'])
                    && !rest.starts_with(['=', '+'])
                    && !word.ends_with("FLAGS")
                || rest.starts_with('(') && (is_shouted || matches!(word, "define" | "ifelse"))
            {
                let arguments = arguments(&mut rest);
                let expansion = self.call(word, &arguments);
                if !self.reading.spend(expansion.len()) {
                    break;
                }
                text += &expansion;
            } else {
                text += word;
            }
        }
        self.reading.leave();
        text
    }

    fn call(&mut self, name: &str, arguments: &[&str]) -> String {
        let nth = |index: usize| arguments.get(index).copied().unwrap_or_default();
        match name {
            "AC_DEFUN" | "AC_DEFUN_ONCE" | "m4_define" | "m4_defun" | "define" => {
                self.macros.insert(nth(0).into(), nth(1).into());
                String::new()
            }
            "AC_REQUIRE" if !self.expanded.contains(nth(0)) => format!("\n{}\n", self.expand(nth(0))),
            "m4_if" | "ifelse" => {
                let mut tests = arguments.chunks(3);
                let chosen =
                    tests.find(|test| test.len() < 3 || self.expand(test[0]) == self.expand(test[1]));
                self.expand(chosen.and_then(|test| test.last()).unwrap_or(&""))
            }
            "m4_default" => self.expand(nth(usize::from(nth(0).is_empty()))),
            "m4_ifval" | "m4_ifvaln" | "m4_ifnblank" => self.expand(nth(1 + usize::from(nth(0).is_empty()))),
            "m4_ifdef" => self.expand(nth(1 + usize::from(
                !self.macros.contains_key(nth(0)) && !is_among(nth(0), "AC_* AM_* PKG_*"),
            ))),
            "m4_toupper" => self.expand(nth(0)).to_ascii_uppercase(),
            "m4_normalize" | "m4_flatten" => {
                self.expand(nth(0)).split_whitespace().collect::<Vec<_>>().join(" ")
            }
            _ if let Some(script) = self.autoconf_macro(name, arguments) => script,
            _ => {
                let Some(body) = self.macros.get(name).cloned() else { return String::new() };
                self.expanded.insert(name.into());
                let mut parts = body.split('$');
                let mut text = parts.next().unwrap_or_default().to_owned();
                for part in
                    parts.take_while(|_| self.reading.spend(arguments.iter().map(|it| it.len()).sum()))
                {
                    match part.chars().next().and_then(|digit| digit.to_digit(10)) {
                        Some(0) => text.extend([name, &part[1..]]),
                        Some(number) => text.extend([nth(number as usize - 1), &part[1..]]),
                        None => text.extend(["$", part]),
                    }
                }
                self.expand(&text)
            }
        }
    }
}

/// Takes the arguments of a macro, if it has any. Each loses the quotes that enclose all of it.
fn arguments<'t>(rest: &mut &'t str) -> Vec<&'t str> {
    let Some(text) = rest.strip_prefix('(') else { return Vec::new() };
    let (mut arguments, mut depth, mut start, mut at) = (Vec::new(), 0_usize, 0, 0);
    while let Some(&byte) = text.as_bytes().get(at) {
        let starts_comment = at > 0
            && text.as_bytes()[at - 1].is_ascii_whitespace()
            && (byte == b'#' || text.as_bytes()[at..].starts_with(b"dnl"));
        match byte {
            b'[' => at += quoted_length(&text[at..]) - 1,
            _ if starts_comment => {
                let is_first = text[start..at].trim().is_empty();
                at += text[at..].find('\n').unwrap_or(text.len() - at - 1);
                start = if is_first && byte != b'#' { at + 1 } else { start };
            }
            b'(' => depth += 1,
            b')' if depth > 0 => depth -= 1,
            b',' | b')' if depth == 0 => {
                let argument = text[start..at].trim();
                let is_quoted = argument.starts_with('[')
                    && argument.ends_with(']')
                    && quoted_length(argument) == argument.len();
                arguments.push(if is_quoted { &argument[1..argument.len() - 1] } else { argument });
                start = at + 1;
                if byte == b')' {
                    break;
                }
            }
            _ => {}
        }
        at += 1;
    }
    *rest = text.get(at + 1..).unwrap_or_default();
    arguments
}

/// Through the `]` that closes the `[` at the start.
fn quoted_length(text: &str) -> usize {
    let mut depth = 0_isize;
    let closes = |byte: u8| {
        depth += isize::from(byte == b'[') - isize::from(byte == b']');
        depth == 0
    };
    text.bytes().position(closes).map_or(text.len(), |at| at + 1)
}
