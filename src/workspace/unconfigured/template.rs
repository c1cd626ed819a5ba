//! Fills in the templates of Autoconf, CMake and Meson, such as `config.h.in`.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::probe::Probe;
use crate::workspace::flags::in_another_build;

static VARIABLE: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"@(\w+)@|\$\{(\w+)\}").expect("it is valid"));
static DIRECTIVE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^\s*#\s*(cmakedefine01|cmakedefine|mesondefine|undef|define)\s+(\w+)(.*)")
        .expect("it is valid")
});

/// The header that a file is the template of.
pub fn header_of(template: &Path) -> Option<PathBuf> {
    let name = template.file_name()?.to_str()?;
    let ends = [
        ".h.in",
        ".h.cmake",
        ".h.cmake.in",
        ".h.cmakein",
        ".h.in.cmake",
        ".h.meson",
        ".h.meson.in",
        ".hin",
        ".cmake.h.in",
    ];
    let stem = ends.iter().rev().find_map(|end| name.strip_suffix(end))?;
    Some(template.with_file_name(format!("{stem}.h")))
}

/// Whether CMake takes a value for true.
pub fn is_on(value: &str) -> bool {
    let value = value.to_ascii_uppercase();
    !matches!(&*value, "" | "0" | "OFF" | "NO" | "FALSE" | "N" | "IGNORE" | "NOTFOUND")
        && !value.ends_with("-NOTFOUND")
}

/// What a build has to put into a template.
pub struct Values<'a> {
    pub variable: &'a dyn Fn(&str) -> Option<String>,
    /// For `#undef NAME` and `#mesondefine NAME`: the macro's value, if the build defines it.
    pub definition: &'a dyn Fn(&str) -> Option<String>,
    pub probe: Probe<'a>,
}

impl Values<'_> {
    /// What the build does not say is what this system has, or else off.
    pub fn fill(&self, template: &str) -> String {
        let presumed = |name: &str| Some(self.probe.survey.presume(name, self.probe.store)?.to_string());
        let variable = |name: &str| (self.variable)(name).or_else(|| presumed(name));
        let name_of = |found: &Captures| {
            found.get(1).or(found.get(2)).map_or(String::new(), |name| name.as_str().to_owned())
        };
        let substitute = |text: &str| {
            VARIABLE
                .replace_all(text, |it: &Captures| variable(&name_of(it)).unwrap_or_default())
                .into_owned()
        };
        let mut header = String::new();
        for line in template.lines() {
            let Some((_, [directive, name, rest])) = DIRECTIVE.captures(line).map(|it| it.extract()) else {
                header += &(substitute(line) + "\n");
                continue;
            };
            let is_set = || variable(name).is_some_and(|value| is_on(&value));
            let is_unknown = || {
                !rest.contains('"')
                    && VARIABLE.captures_iter(rest).any(|it| variable(&name_of(&it)).is_none())
            };
            header += &match directive {
                "cmakedefine01" => definition(name, if is_set() { "1" } else { "0" }),
                "cmakedefine" if is_set() && substitute(rest).trim().is_empty() => {
                    format!("#define {name}\n")
                }
                "cmakedefine" if is_set() => definition(name, substitute(rest).trim()),
                "undef" | "mesondefine" if let Some(value) = (self.definition)(name) => {
                    definition(name, &value)
                }
                // A macro with no value would turn each of its uses into a syntax error.
                "define" if is_unknown() && !rest.ends_with('\\') => "\n".into(),
                "define"
                    if VARIABLE.is_match(rest) && rest.starts_with([' ', '\t']) && !rest.ends_with('\\') =>
                {
                    definition(name, substitute(rest).trim())
                }
                "define" => substitute(line) + "\n",
                _ => "\n".into(),
            };
        }
        header
    }
}

/// A number that a build chose may be another in the real one, and proofs must allow for that.
pub fn definition(name: &str, value: &str) -> String {
    rival(name, value) + &format!("#define {name} {value}\n")
}

/// Directives that give a macro another number, in another build.
pub fn rival(name: &str, value: &str) -> String {
    let is_number = value.trim_start_matches(['(', '-']).starts_with(|it: char| it.is_ascii_digit())
        || matches!(value, "true" | "false");
    if !is_number || name.starts_with('_') {
        return String::new();
    }
    in_another_build(&format!("#define {name} {}\n", u8::from(value == "0")))
}
