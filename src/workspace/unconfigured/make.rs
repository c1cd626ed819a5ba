//! Finds the options with which a Makefile or a `Makefile.am` compiles C, with its variables at their defaults.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::reading::split;
use super::reading::{Reading, lexical, relevant, slashed};
use super::shell::Shell;

/// Those that the implicit rules of Make and Automake use.
const IMPLICIT: &str = "$(DEFS) $(INCLUDES) $(AM_CPPFLAGS) $(CPPFLAGS) $(AM_CFLAGS) $(CFLAGS)";

struct Makefile<'a, 'r> {
    reading: &'a mut Reading<'r>,
    folder: PathBuf,
    /// Values are expanded when they are used.
    variables: IndexMap<String, String>,
    /// What `configure` has set.
    configured: &'a FxHashMap<String, String>,
    /// Each rule's prerequisites, with a line of its recipe.
    recipes: Vec<(String, String)>,
}

pub fn read(reading: &mut Reading, script: &Path) {
    read_with(reading, script, &FxHashMap::default(), &[]);
}

/// Every file gets the `common` options too.
pub fn read_with(
    reading: &mut Reading,
    script: &Path,
    configured: &FxHashMap<String, String>,
    common: &[String],
) {
    let folder = script.parent().unwrap_or(script);
    let given =
        [("CC", "cc".into()), ("CURDIR", slashed(folder)), ("srcdir", ".".into()), ("builddir", ".".into())];
    let variables = given.into_iter().map(|(name, value)| (name.into(), value)).collect();
    let mut makefile =
        Makefile { reading, folder: folder.into(), variables, configured, recipes: Vec::new() };
    makefile.read_file(script);
    makefile.record(common);
}

impl Makefile<'_, '_> {
    fn record(&mut self, common: &[String]) {
        let folder = self.folder.clone();
        let options_in = |command: &str| relevant(&[&split(command), common].concat(), &folder);
        let implicit = self.expand(IMPLICIT);
        let (mut sources, mut general) = (Vec::new(), None);
        for (prerequisites, recipe) in std::mem::take(&mut self.recipes) {
            let (prerequisites, command) = (self.expand(&prerequisites), self.expand(&recipe));
            if command.split_whitespace().any(|word| word == "-c") && command.contains("cc") {
                let options = options_in(&command);
                if prerequisites.contains("%.c") {
                    general.get_or_insert_with(|| options.clone());
                }
                sources.push((prerequisites, options));
            }
        }
        let targets: Vec<_> = self
            .variables
            .keys()
            .filter_map(|name| name.strip_suffix("_SOURCES"))
            .map(String::from)
            .collect();
        for target in targets.iter().filter(|_| !self.configured.is_empty()) {
            let own = self.expand(&format!("$({target}_CPPFLAGS) $({target}_CFLAGS) {implicit}"));
            sources.push((self.expand(&format!("$({target}_SOURCES)")), options_in(&own)));
        }
        let general = general.or_else(|| {
            Some(options_in(&implicit)).filter(|options| !options.is_empty() && sources.is_empty())
        });
        if let Some(options) = general.filter(|options| !options.is_empty()) {
            self.reading.add_folder(&folder, &options);
        }
        // A file in another folder is read as that folder's own Makefile says.
        for (files, options) in sources {
            for file in files.split_whitespace().filter(|file| !file.contains('%') && !file.starts_with(".."))
            {
                self.reading.add_source(&folder.join(file), &options);
            }
        }
    }

    fn read_file(&mut self, path: &Path) {
        let Some(text) = self.reading.text(path).filter(|_| self.reading.enter()) else { return };
        let list = self.variables.entry("MAKEFILE_LIST".into()).or_default();
        *list += &format!(" {}", slashed(path));
        let text = text.replace("\\\n", " ");
        // For each open conditional: whether its current branch is taken, and whether one has been.
        let (mut conditionals, mut prerequisites) = (Vec::<(bool, bool)>::new(), None::<String>);
        let mut lines = text.lines();
        while let Some(written) = lines.next().filter(|_| self.reading.spend(0)) {
            let line = written.split('#').next().unwrap_or(written).trim();
            let (first, rest) = line.split_at(line.find([' ', '\t', '(']).unwrap_or(line.len()));
            let is_active = conditionals.iter().all(|&(is_taken, _)| is_taken);
            match (first, &prerequisites) {
                (_, Some(prerequisites)) if written.starts_with('\t') => {
                    self.recipes.extend(is_active.then(|| (prerequisites.clone(), line.into())));
                }
                ("if" | "ifeq" | "ifneq" | "ifdef" | "ifndef", _) => {
                    let is_taken = is_active && self.holds(line);
                    conditionals.push((is_taken, is_taken || !is_active));
                }
                ("else", _) if let Some((_, was_taken)) = conditionals.pop() => {
                    let is_taken = !was_taken && (!rest.trim().starts_with("if") || self.holds(rest.trim()));
                    conditionals.push((is_taken, is_taken || was_taken));
                }
                ("endif", _) => _ = conditionals.pop(),
                ("define", _) => _ = lines.find(|line| line.trim() == "endef"),
                _ if !is_active || line.is_empty() => {}
                ("include" | "-include" | "sinclude", _) => {
                    self.expand(rest)
                        .split_whitespace()
                        .for_each(|name| self.read_file(&self.folder.join(name)));
                }
                _ => {
                    prerequisites = self.assignment_or_rule(
                        line.trim_start_matches("override ").trim_start_matches("export "),
                    )
                }
            }
        }
        self.reading.leave();
    }

    /// Gives a rule's prerequisites.
    fn assignment_or_rule(&mut self, line: &str) -> Option<String> {
        let at = outermost(line, &[':', '=']).next()?;
        let Some(value) = line[at..].trim_start_matches(':').strip_prefix('=').map(str::trim) else {
            let prerequisites = line[at..].trim_start_matches(':');
            return Some(if line.starts_with(".c.o") { "%.c" } else { prerequisites }.into());
        };
        let name = self.expand(line[..at].trim_end_matches(['+', '?', '!'])).trim().to_owned();
        let old = self.variables.get(&name).cloned();
        let value = match (line[..at].chars().last(), old) {
            (Some('+'), old) if self.needs_configured_dependency(value) => old.unwrap_or_default(),
            (Some('+'), Some(old)) => format!("{old} {value}"),
            (Some('?'), Some(old)) => old,
            _ if line[at..].starts_with(':') => self.expand(value).replace('$', "$$"),
            _ => value.into(),
        };
        self.reading.spend(value.len());
        self.variables.insert(name, value);
        None
    }

    /// Whether some options name the headers of another project, which the Makefile would first configure
    /// in a way of its own. The build is read as if that project were not there.
    fn needs_configured_dependency(&self, options: &str) -> bool {
        let mut folders = options
            .split_whitespace()
            .filter_map(|it| it.strip_prefix("-I"))
            .map(|it| lexical(&self.folder.join(it)));
        folders.any(|folder| {
            folder
                .ancestors()
                .take_while(|it| !self.folder.starts_with(it))
                .any(|it| it.join("configure.ac").is_file())
        })
    }

    fn holds(&mut self, line: &str) -> bool {
        let (test, operand) = line.split_at(line.find([' ', '\t', '(']).unwrap_or(line.len()));
        let operand = operand.trim();
        match test {
            "if" => {
                self.configured.contains_key(&format!("{}_TRUE", operand.trim_start_matches('!')))
                    != operand.starts_with('!')
            }
            "ifdef" | "ifndef" => self.expand(&format!("$({operand})")).is_empty() == (test == "ifndef"),
            _ => {
                let sides = match operand.strip_prefix('(').and_then(|it| it.strip_suffix(')')) {
                    Some(inside) => {
                        outermost(inside, &[',']).next().map(|at| (&inside[..at], &inside[at + 1..]))
                    }
                    None => operand.split_once(' '),
                };
                let mut side = |text: &str| self.expand(text).trim().trim_matches(['"', '\'']).to_owned();
                sides.is_some_and(|(left, right)| side(left) == side(right)) == (test == "ifeq")
            }
        }
    }

    fn expand(&mut self, mut rest: &str) -> String {
        let mut text = String::new();
        if !self.reading.enter() {
            return text;
        }
        while let Some(at) = rest.find(['$', '@']) {
            text += &rest[..at];
            let (sign, after) = rest[at..].split_at(1);
            let first = after.chars().next().map_or(0, char::len_utf8);
            let (value, length) = match (sign, &after[..first]) {
                ("@", _) => {
                    match after.split_once('@').and_then(|(name, _)| self.configured.get_key_value(name)) {
                        Some((name, value)) => (value.clone(), name.len() + 1),
                        None => (String::new(), 0),
                    }
                }
                (_, "(" | "{") => {
                    let end = outermost(&after[1..], &[')', '}']).next().map_or(after.len(), |at| at + 1);
                    (self.reference(&after[1..end]), after.len().min(end + 1))
                }
                (_, "$") => ("$".into(), 1),
                (_, name) => (self.reference(name), first),
            };
            text += &value;
            rest = if self.reading.spend(value.len()) { &after[length..] } else { "" };
        }
        self.reading.leave();
        text + rest
    }

    /// What stands in `$(...)`. A function that is not known comes to nothing.
    fn reference(&mut self, inside: &str) -> String {
        let Some((function, operands)) = inside.split_once(' ').filter(|(name, _)| !name.contains('$'))
        else {
            let name = self.expand(inside);
            let value = self.variables.get(&name).or(self.configured.get(&name)).cloned();
            return self.expand(&value.unwrap_or_default());
        };
        if function == "shell" {
            let command = self.expand(operands);
            return Shell::new(self.reading, &self.folder).capture(&command).replace('\n', " ");
        }
        let mut start = 0;
        let ends: Vec<_> = outermost(operands, &[',']).chain([operands.len()]).collect();
        let operands: Vec<_> = ends
            .into_iter()
            .map(|end| self.expand(&operands[std::mem::replace(&mut start, end + 1)..end]))
            .collect();
        let each = |list: &str, map: &mut dyn FnMut(&str) -> Option<String>| {
            list.split_whitespace().filter_map(map).collect::<Vec<_>>().join(" ")
        };
        let is_in =
            |patterns: &str, word: &str| crate::workspace::words::is_among(word, &patterns.replace('%', "*"));
        match (function, &operands[..]) {
            ("strip" | "sort", [text]) => text.trim().into(),
            ("if", [test, branches @ ..]) => {
                branches.get(usize::from(test.trim().is_empty())).cloned().unwrap_or_default()
            }
            ("or", _) => operands.iter().find(|it| !it.trim().is_empty()).cloned().unwrap_or_default(),
            ("findstring", [part, text]) if text.contains(part.trim()) => part.trim().into(),
            ("filter" | "filter-out", [patterns, list]) => {
                each(list, &mut |it| (is_in(patterns, it) == (function == "filter")).then(|| it.into()))
            }
            ("addprefix", [prefix, list]) if self.reading.spend(prefix.len() * list.len()) => {
                each(list, &mut |it| Some(format!("{}{it}", prefix.trim())))
            }
            ("dir", [list]) => each(list, &mut |it| {
                Some(format!("{}/", it.rsplit_once('/').map_or(".", |(folder, _)| folder)))
            }),
            ("realpath" | "abspath", [list]) => each(list, &mut |it| Some(slashed(&self.folder.join(it)))),
            ("wildcard", [list]) => {
                each(list, &mut |it| Some(self.reading.glob(&slashed(&self.folder.join(it))).join(" ")))
            }
            ("lastword", [list]) => list.split_whitespace().last().unwrap_or_default().into(),
            _ => String::new(),
        }
    }
}

/// Where some characters stand outside all brackets.
fn outermost(text: &str, wanted: &[char]) -> impl Iterator<Item = usize> {
    let mut depth = 0_usize;
    let is_wanted = move |&(_, next): &(usize, char)| {
        let is_outside = depth == 0;
        depth = (depth + usize::from(matches!(next, '(' | '{')))
            .saturating_sub(usize::from(matches!(next, ')' | '}')));
        is_outside && wanted.contains(&next)
    };
    text.char_indices().filter(is_wanted).map(|(at, _)| at)
}
