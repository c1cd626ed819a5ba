//! Stand-ins for the commands that `configure` scripts decide things with.

use std::path::Path;

use regex::{NoExpand, Regex};

use super::{Jump, Shell, assignment};

impl Shell<'_, '_> {
    /// Says whether the command succeeds. `exit` does nothing: a library that is missing ends no reading.
    pub(super) fn execute(&mut self, name: &str, arguments: &[&str]) -> bool {
        let script_path = Some(self.path(name)).filter(|_| name.ends_with(".sh") && name.contains('/'));
        if let Some(body) = self.functions.get(name).cloned().or_else(|| self.reading.text(&script_path?)) {
            let outer =
                std::mem::replace(&mut self.parameters, arguments.iter().map(|it| it.to_string()).collect());
            self.run(&body);
            (self.parameters, self.jump) = (outer, None);
            return self.status;
        }
        if let Some(program) = self.programs.get(&self.path(name)) {
            self.output.extend(program.prints.map(|number| number.to_string()));
            return true;
        }
        match (name.rsplit('/').next().unwrap_or(name), arguments) {
            (":" | "true" | "exit" | "set" | "mkdir" | "cd" | "chmod", _) => {}
            ("break", _) => self.jump = Some(Jump::Break),
            ("continue", _) => self.jump = Some(Jump::Continue),
            ("return", status) => {
                self.jump = Some(Jump::Return);
                return status.first().is_none_or(|status| *status == "0");
            }
            ("shift", _) => _ = self.parameters.drain(..self.parameters.len().min(1)),
            ("export" | "local" | "readonly", _) => {
                arguments
                    .iter()
                    .filter_map(|it| assignment(it))
                    .for_each(|(name, value)| self.set(name, value));
            }
            ("unset", names) => self.variables.retain(|name, _| !names.contains(&name.as_str())),
            ("eval", texts) | ("sh", ["-c", texts @ ..]) => {
                self.run(&texts.join(" "));
                return self.status;
            }
            ("." | "source", [file, ..]) => {
                let text = self.read_file(&self.path(file));
                self.run(&text.unwrap_or_default());
                self.jump.take_if(|jump| *jump == Jump::Return);
            }
            ("test", test) | ("[", [test @ .., "]"]) | ("[[", [test @ .., "]]"]) => {
                return test
                    .split(|it| *it == "-o")
                    .any(|all| all.split(|it| *it == "-a").all(|one| self.test(one)));
            }
            ("cc" | "gcc" | "clang", _) => return self.compile(arguments),
            ("pkg-config" | "pkgconf", _) => {
                let names =
                    arguments.iter().copied().filter(|it| !it.starts_with('-')).collect::<Vec<_>>().join(" ");
                let Some(options) = self.reading.probe.survey.packages().options(&names) else {
                    return false;
                };
                self.output.extend(arguments.contains(&"--cflags").then(|| options.join(" ")));
            }
            ("rm", names) => {
                for pattern in names.iter().map(|name| self.path(name)).collect::<Vec<_>>() {
                    let pattern = pattern.to_string_lossy();
                    let is_kept = |path: &Path| match pattern.strip_suffix('*') {
                        Some(start) => !path.to_string_lossy().starts_with(start),
                        None => path != Path::new(&*pattern),
                    };
                    self.files.retain(|path, _| is_kept(path));
                    self.programs.retain(|path, _| is_kept(path));
                }
            }
            ("mv" | "cp", [.., from, to]) if let Some(text) = self.read_file(&self.path(from)) => {
                _ = self.files.insert(self.path(to), text)
            }
            (name, _) if name.starts_with('@') => return self.autoconf_command(name, arguments),
            (name, _) => {
                let Some(printed) = self.filter(name, arguments) else { return false };
                self.output += &printed;
            }
        }
        true
    }

    /// What a command that only prints would print. `None` if it fails, or is not known.
    fn filter(&mut self, name: &str, arguments: &[&str]) -> Option<String> {
        Some(match (name, arguments) {
            ("echo", ["-n", words @ ..]) => words.join(" "),
            ("echo", words) => words.join(" ") + "\n",
            ("printf", [format, values @ ..]) => {
                values.iter().fold(format.replace("\\n", "\n"), |text, value| text.replacen("%s", value, 1))
            }
            ("cat", []) => self.input.clone(),
            ("cat", files) => files.iter().filter_map(|file| self.read_file(&self.path(file))).collect(),
            ("uname", ["-m" | "-p"]) => self.reading.processor_name().into(),
            ("uname", [] | ["-s"]) => self.reading.system_name().into(),
            ("tr", [from, to]) => {
                let (from, to) = (characters(from), characters(to));
                let translate = |it| {
                    from.iter().position(|old| *old == it).and_then(|at| to.get(at).or(to.last()).copied())
                };
                self.input.chars().map(|it| translate(it).unwrap_or(it)).collect()
            }
            ("grep", [options @ .., words]) => {
                let is_kept =
                    |line: &&str| line.contains(words.trim_start_matches('^')) != options.contains(&"-v");
                Some(self.input.split_inclusive('\n').filter(is_kept).collect::<String>())
                    .filter(|lines| !lines.is_empty())?
            }
            ("awk", [program]) => {
                let field: usize =
                    program.replace(' ', "").strip_prefix("{print$")?.strip_suffix('}')?.parse().ok()?;
                self.input
                    .lines()
                    .flat_map(|line| {
                        [line.split_whitespace().nth(field.wrapping_sub(1)).unwrap_or_default(), "\n"]
                    })
                    .collect()
            }
            // Only a substitution whose pattern means the same in every dialect.
            ("sed", ["-e", script] | [script])
                if let ["s", pattern, new, flags] = script.split('/').collect::<Vec<_>>()[..] =>
            {
                let is_plain =
                    !pattern.contains(['\\', '(', '{', '+', '?', '|']) && !new.contains(['\\', '&']);
                let pattern = Regex::new(pattern)
                    .ok()
                    .filter(|_| is_plain && self.reading.spend(self.input.len() * (1 + new.len())))?;
                self.input
                    .lines()
                    .map(|line| pattern.replacen(line, usize::from(flags != "g"), NoExpand(new)) + "\n")
                    .collect()
            }
            _ => return None,
        })
    }

    fn test(&self, words: &[&str]) -> bool {
        let negations = words.iter().take_while(|word| **word == "!").count();
        let holds = match words[negations..] {
            [text] | ["-n", text] => !text.is_empty(),
            ["-z", text] => text.is_empty(),
            ["-x", name] => self.programs.contains_key(&self.path(name)),
            ["-e" | "-f" | "-r" | "-s" | "-d", name] => {
                self.files.contains_key(&self.path(name)) || self.path(name).exists()
            }
            [left, "=" | "==", right] => left == right,
            [left, "!=", right] => left != right,
            [left, operator, right] if let (Ok(left), Ok(right)) = (left.parse::<i64>(), right.parse()) => {
                ["-lt -le -ne", "-eq -le -ge", "-gt -ge -ne"][(left.cmp(&right) as i8 + 1) as usize]
                    .contains(operator)
            }
            _ => false,
        };
        holds != (negations % 2 == 1)
    }

    fn compile(&mut self, arguments: &[&str]) -> bool {
        let Some(source) =
            arguments.iter().find(|it| it.ends_with(".c")).and_then(|it| self.read_file(&self.path(it)))
        else {
            let asks_version = matches!(arguments, ["-v" | "--version"]);
            self.output.extend(asks_version.then_some("gcc version 12.2.0\n"));
            return asks_version;
        };
        // The headers that the script has written so far exist only here.
        let with_own_header = |line: &str| {
            let name = line.strip_prefix("#include \"").and_then(|rest| rest.split('"').next());
            let own = name.and_then(|name| self.files.iter().find(|(path, _)| path.ends_with(name)));
            own.map_or(line, |(_, text)| text).to_owned() + "\n"
        };
        let (source, probe) = (source.lines().map(with_own_header).collect::<String>(), self.reading.probe);
        let mut libraries = arguments.iter().filter_map(|it| it.strip_prefix("-l"));
        let options: Vec<_> = arguments.iter().map(|it| it.to_string()).collect();
        let links = libraries.all(|library| probe.survey.packages().has_library(library))
            && self.reading.spend_on_probe();
        let compiled = links.then(|| probe.compile(&source, &options)).flatten();
        let output = arguments.iter().skip_while(|it| **it != "-o").nth(1).unwrap_or(&"a.out");
        self.programs.extend(compiled.map(|compiled| (self.path(output), compiled)));
        compiled.is_some()
    }
}

/// Whether a text matches a pattern of `case`.
pub fn matches(pattern: &str, text: &str) -> bool {
    let start = pattern.split(['*', '?', '[']).next().unwrap_or(pattern);
    if start == pattern || !text.starts_with(start) {
        return pattern == text;
    }
    globset::Glob::new(pattern).is_ok_and(|glob| glob.compile_matcher().is_match(text))
}

/// An operand of `tr`.
fn characters(set: &str) -> Vec<char> {
    let set = set.replace("[:lower:]", "a-z").replace("[:upper:]", "A-Z");
    set.replace("a-z", &('a'..='z').collect::<String>())
        .replace("A-Z", &('A'..='Z').collect::<String>())
        .chars()
        .collect()
}
