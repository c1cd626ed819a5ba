//! The commands that compute variables and write files.

use std::path::Path;

use super::{Interpreter, after};
use crate::workspace::unconfigured::lexical;
use crate::workspace::unconfigured::reading::slashed;
use crate::workspace::unconfigured::template::Values;

impl Interpreter<'_, '_> {
    /// Says whether the command is one of these.
    pub(super) fn value_command(&mut self, name: &str, words: &[&str]) -> bool {
        match (name, words) {
            ("set", [name, values @ .., "PARENT_SCOPE"]) => {
                if let [.., parent, _] = &mut self.scopes[..] {
                    parent.insert(name.to_string(), Some(values.join(";")));
                }
            }
            ("set", [name, rest @ ..]) if let Some(at) = rest.iter().position(|word| *word == "CACHE") => {
                if rest.contains(&"FORCE") || rest.contains(&"INTERNAL") || !self.cache.contains_key(*name) {
                    self.cache.insert(name.to_string(), rest[..at].join(";"));
                }
            }
            ("unset", [name, "CACHE"]) => _ = self.cache.remove(*name),
            ("set", [name]) | ("unset", [name, ..]) => self.assign(name, None),
            ("set", [name, values @ ..]) => self.set(name, values.join(";")),
            ("option", [name, rest @ ..]) => self.option(name, rest.get(1).unwrap_or(&"OFF")),
            ("cmake_dependent_option", [name, _, default, conditions, forced]) => {
                match conditions.split(';').all(|condition| self.holds_text(condition)) {
                    true => self.option(name, default),
                    false => self.set(name, *forced),
                }
            }
            ("project", [name, rest @ ..]) => {
                self.project(name, after(rest, "VERSION").first().unwrap_or(&""))
            }
            ("list", [action, name, rest @ ..]) => self.list_command(action, name, rest),
            ("string", _) => self.string_command(words),
            ("file", _) => self.file_command(words),
            ("math", ["EXPR", name, expression, ..]) => {
                self.set(name, arithmetic(expression).unwrap_or(0).to_string())
            }
            ("get_filename_component", [name, path, part, ..]) => {
                let file = path.rsplit('/').next().unwrap_or(path);
                let value = match *part {
                    "NAME" => file.into(),
                    "NAME_WE" => file.split('.').next().unwrap_or(file).into(),
                    "DIRECTORY" | "PATH" => path.rsplit_once('/').map_or("", |(folder, _)| folder).into(),
                    _ => slashed(&lexical(&self.source_path(path))),
                };
                self.set(name, value);
            }
            ("cmake_parse_arguments", [prefix, switches, single, multiple, rest @ ..]) => {
                self.parse_arguments(prefix, switches, &format!("{single};{multiple}"), rest);
            }
            ("configure_file", [template, output, ..]) if output.ends_with(".h") => {
                if let Some(template) = self.reading.text(&self.source_path(template)) {
                    let variable = |name: &str| self.lookup(name).map(String::from);
                    let header =
                        Values { variable: &variable, definition: &|_| None, probe: self.reading.probe }
                            .fill(&template);
                    self.reading.generate(&self.binary_path(output), header);
                }
            }
            _ => return false,
        }
        true
    }

    fn option(&mut self, name: &str, default: &str) {
        self.cache.entry(name.into()).or_insert_with(|| default.into());
    }

    fn project(&mut self, name: &str, version: &str) {
        let is_top = self.folder == 0;
        self.set("PROJECT_NAME", name);
        self.option("CMAKE_PROJECT_NAME", name);
        for prefix in ["PROJECT", name] {
            for kind in ["SOURCE", "BINARY"] {
                let folder = self.get(&format!("CMAKE_CURRENT_{kind}_DIR")).to_owned();
                self.cache.insert(format!("{prefix}_{kind}_DIR"), folder.clone());
                self.set(&format!("{prefix}_{kind}_DIR"), folder);
            }
            self.set(&format!("{prefix}_IS_TOP_LEVEL"), if is_top { "ON" } else { "OFF" });
            self.set(&format!("{prefix}_VERSION"), version);
            for (part, number) in ["MAJOR", "MINOR", "PATCH"].into_iter().zip(version.split('.')) {
                self.set(&format!("{prefix}_VERSION_{part}"), number);
            }
        }
    }

    fn list_command(&mut self, action: &str, name: &str, words: &[&str]) {
        let mut list = self.list(name);
        let items = || words.iter().flat_map(|word| word.split(';')).map(String::from);
        match (action, words) {
            ("APPEND", _) => list.extend(items()),
            ("PREPEND", _) => _ = list.splice(..0, items()),
            ("INSERT", [_, ..]) => _ = list.splice(..0, items().skip(1)),
            ("REMOVE_ITEM", _) => list.retain(|item| !words.contains(&item.as_str())),
            ("FILTER", [mode, "REGEX", pattern]) if let Some(pattern) = self.regex(pattern) => {
                list.retain(|item| pattern.is_match(item) == (*mode == "INCLUDE"));
            }
            ("LENGTH", [result]) => return self.set(result, list.len().to_string()),
            ("JOIN", [glue, result]) => return self.set(result, list.join(glue)),
            ("FIND", [item, result]) => {
                return self.set(
                    result,
                    list.iter().position(|it| it == item).map_or("-1".into(), |at| at.to_string()),
                );
            }
            ("GET", [index, result]) => {
                let item = index
                    .parse::<isize>()
                    .ok()
                    .and_then(|at| list.get(at.checked_rem_euclid(list.len() as isize)? as usize));
                return self.set(result, item.cloned().unwrap_or_default());
            }
            _ => return,
        }
        self.set(name, list.join(";"));
    }

    fn string_command(&mut self, words: &[&str]) {
        let (result, value) = match words {
            ["TOUPPER", text, result] => (result, text.to_uppercase()),
            ["TOLOWER", text, result] => (result, text.to_lowercase()),
            ["STRIP", text, result] => (result, text.trim().into()),
            ["LENGTH", text, result] => (result, text.len().to_string()),
            ["MAKE_C_IDENTIFIER", text, result] => {
                (result, text.replace(|it: char| !it.is_ascii_alphanumeric(), "_"))
            }
            ["APPEND", result, texts @ ..] => (result, self.get(result).to_owned() + &texts.concat()),
            ["CONCAT", result, texts @ ..] => (result, texts.concat()),
            ["FIND", text, part, result] => {
                (result, text.find(part).map_or("-1".into(), |at| at.to_string()))
            }
            ["REPLACE", old, new, result, texts @ ..] if self.may_replace(texts, new) => {
                (result, texts.concat().replace(old, new))
            }
            ["REGEX", "MATCH", pattern, result, texts @ ..] => {
                (result, self.find_match(pattern, &texts.concat()).unwrap_or_default())
            }
            ["REGEX", "REPLACE", pattern, new, result, texts @ ..] if self.may_replace(texts, new) => {
                let Some(pattern) = self.regex(pattern) else { return };
                let new = (0..10).fold(new.replace('$', "$$"), |new, group| {
                    new.replace(&format!("\\{group}"), &format!("${{{group}}}"))
                });
                (result, pattern.replace_all(&texts.concat(), new).into())
            }
            _ => return,
        };
        self.set(result, value);
    }

    /// Whether the result is of a bounded length even if every character is replaced.
    fn may_replace(&self, texts: &[&str], new: &str) -> bool {
        texts.iter().map(|text| text.len()).sum::<usize>().saturating_mul(new.len()) < 1 << 26
    }

    fn file_command(&mut self, words: &[&str]) {
        match words {
            [action @ ("GLOB" | "GLOB_RECURSE"), result, patterns @ ..] => {
                let mut files = Vec::new();
                for pattern in patterns.iter().filter(|pattern| pattern.contains(['*', '.'])) {
                    let pattern = self.source_path(pattern);
                    let name = pattern.file_name().unwrap_or_default();
                    let pattern = if *action == "GLOB" {
                        pattern.clone()
                    } else {
                        pattern.with_file_name(Path::new("**").join(name))
                    };
                    files.extend(self.reading.glob(&slashed(&pattern)));
                }
                self.set(result, files.join(";"));
            }
            ["READ", path, result, ..] => {
                let text = self.reading.text(&self.source_path(path));
                self.set(result, text.unwrap_or_default());
            }
            ["STRINGS", path, result, rest @ ..] => {
                let text = self.reading.text(&self.source_path(path)).unwrap_or_default();
                let pattern = after(rest, "REGEX").first().and_then(|pattern| self.regex(pattern));
                let lines = text.lines().filter(|line| pattern.as_ref().is_none_or(|it| it.is_match(line)));
                self.set(result, lines.collect::<Vec<_>>().join(";"));
            }
            ["WRITE", path, texts @ ..] => self.reading.generate(&self.source_path(path), texts.concat()),
            ["APPEND", path, texts @ ..] => {
                if let Some(text) =
                    self.reading.written.get_mut(&lexical(&self.folders[self.folder].source.join(path)))
                {
                    *text += &texts.concat();
                }
            }
            _ => {}
        }
    }

    fn parse_arguments(&mut self, prefix: &str, switches: &str, valued: &str, words: &[&str]) {
        let is_in = |list: &str, word: &str| !word.is_empty() && list.split(';').any(|it| it == word);
        for keyword in switches.split(';').chain(valued.split(';')).chain(["UNPARSED_ARGUMENTS"]) {
            self.assign(&format!("{prefix}_{keyword}"), None);
        }
        let mut keyword = "UNPARSED_ARGUMENTS";
        for word in words {
            if is_in(switches, word) {
                self.set(&format!("{prefix}_{word}"), "TRUE");
            } else if is_in(valued, word) {
                keyword = word;
            } else {
                self.list_command("APPEND", &format!("{prefix}_{keyword}"), &[word]);
            }
        }
    }
}

/// A sum of products, which is what scripts count and encode versions with.
fn arithmetic(expression: &str) -> Option<i64> {
    let product =
        |term: &str| term.split('*').try_fold(1_i64, |all, factor| all.checked_mul(factor.parse().ok()?));
    let terms = expression.replace(' ', "").replace('-', "+-");
    terms
        .split('+')
        .filter(|term| !term.is_empty())
        .try_fold(0_i64, |all, term| all.checked_add(product(term)?))
}
