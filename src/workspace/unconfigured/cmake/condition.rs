//! The conditions of `if` and `while`.

use std::path::Path;

use regex::Regex;

use super::Interpreter;
use super::parse::{Argument, Command, Quoting};
use crate::workspace::unconfigured::template::is_on;
use crate::workspace::words::version_of;

impl Interpreter<'_, '_> {
    pub(super) fn holds(&mut self, command: &Command) -> bool {
        let arguments = self.expand(&command.arguments);
        self.condition(&mut &arguments[..])
    }

    /// One that is written as a string, as in `cmake_dependent_option`.
    pub(super) fn holds_text(&mut self, text: &str) -> bool {
        super::parse::parse(&format!("if({text})")).first().is_some_and(|command| self.holds(command))
    }

    /// `AND` and `OR` have one precedence.
    fn condition(&mut self, rest: &mut &[Argument]) -> bool {
        let mut holds = self.operand(rest);
        loop {
            if take(rest, "AND") {
                holds &= self.operand(rest);
            } else if take(rest, "OR") {
                holds |= self.operand(rest);
            } else {
                return holds;
            }
        }
    }

    fn operand(&mut self, rest: &mut &[Argument]) -> bool {
        if !self.reading.enter() {
            *rest = &[];
            return false;
        }
        let holds = if take(rest, "NOT") {
            !self.operand(rest)
        } else if take(rest, "(") {
            let holds = self.condition(rest);
            take(rest, ")");
            holds
        } else {
            let length = rest.iter().position(|it| ["AND", "OR", ")"].iter().any(|word| is(it, word)));
            let test = rest.split_off(..length.unwrap_or(rest.len())).unwrap_or_default();
            self.test(test)
        };
        self.reading.leave();
        holds
    }

    fn test(&mut self, test: &[Argument]) -> bool {
        match test {
            [only] if is_true_constant(&only.text) => true,
            [only] => only.quoting == Quoting::None && is_on(&only.text) && is_on(self.get(&only.text)),
            [operator, Argument { text, .. }] => match operator.text.as_str() {
                "DEFINED" => self.lookup(text.trim_start_matches("CACHE{").trim_end_matches('}')).is_some(),
                "EXISTS" => Path::new(text).exists(),
                "IS_DIRECTORY" => Path::new(text).is_dir(),
                "IS_ABSOLUTE" => Path::new(text).is_absolute(),
                "TARGET" => self.targets.contains_key(text),
                "COMMAND" => self.procedures.contains_key(&text.to_ascii_lowercase()),
                "POLICY" => true,
                _ => false,
            },
            [left, operator, right] => self.compare(self.value_of(left), &operator.text, right),
            _ => false,
        }
    }

    fn value_of(&self, argument: &Argument) -> String {
        self.lookup(&argument.text)
            .filter(|_| argument.quoting == Quoting::None)
            .unwrap_or(&argument.text)
            .into()
    }

    fn compare(&mut self, left: String, operator: &str, right: &Argument) -> bool {
        let value = self.value_of(right);
        let (order, relation) = match operator {
            "MATCHES" => return self.find_match(&right.text, &left).is_some(),
            "IN_LIST" => return self.list(&right.text).contains(&left),
            _ if let Some(relation) = operator.strip_prefix("STR") => (Some(left.cmp(&value)), relation),
            _ if let Some(relation) = operator.strip_prefix("VERSION_") => {
                (Some(version_of(&left).cmp(&version_of(&value))), relation)
            }
            _ => (
                left.parse::<f64>()
                    .ok()
                    .zip(value.parse().ok())
                    .and_then(|(left, right)| left.partial_cmp(&right)),
                operator,
            ),
        };
        order.is_some_and(|order| relation.contains(["LESS", "EQUAL", "GREATER"][(order as i8 + 1) as usize]))
    }

    /// Sets `CMAKE_MATCH_1` and the rest.
    pub(super) fn find_match(&mut self, pattern: &str, text: &str) -> Option<String> {
        // Most patterns are plain words, and compiling one costs far more than a search.
        if pattern.chars().all(|it| it.is_alphanumeric() || it == '_') {
            return text.contains(pattern).then(|| pattern.into());
        }
        let groups = self.regex(pattern)?.captures(text)?;
        for (index, group) in groups.iter().enumerate() {
            self.set(&format!("CMAKE_MATCH_{index}"), group.map_or("", |it| it.as_str()));
        }
        Some(groups[0].into())
    }

    pub(super) fn regex(&mut self, pattern: &str) -> Option<Regex> {
        self.reading.spend(1 << 12).then(|| Regex::new(&format!("(?s){pattern}")).ok())?
    }
}

fn is_true_constant(text: &str) -> bool {
    matches!(&*text.to_ascii_uppercase(), "ON" | "YES" | "TRUE" | "Y")
        || text.parse::<i64>().is_ok_and(|number| number != 0)
}

fn is(argument: &Argument, word: &str) -> bool {
    argument.quoting == Quoting::None && argument.text == word
}

fn take(rest: &mut &[Argument], word: &str) -> bool {
    rest.first().is_some_and(|first| is(first, word)) && rest.split_off_first().is_some()
}
