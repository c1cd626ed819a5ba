//! Follows a CMake project's scripts, with every option at its default. Unknown commands do nothing.

mod checks;
mod condition;
mod parse;
mod targets;
mod values;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use self::parse::{Argument, Command, Quoting};
use self::targets::{Folder, Target};
use super::reading::{Reading, slashed};

/// The version of CMake that scripts are told they run under.
const VERSION: &str = "3.31.0";

struct Interpreter<'a, 'r> {
    reading: &'a mut Reading<'r>,
    /// Innermost last. `None` hides an outer variable.
    scopes: Vec<FxHashMap<String, Option<String>>>,
    cache: FxHashMap<String, String>,
    procedures: FxHashMap<String, Rc<Procedure>>,
    folders: Vec<Folder>,
    /// The index of the current one.
    folder: usize,
    targets: IndexMap<String, Target>,
}

/// A function or a macro.
struct Procedure {
    parameters: Vec<String>,
    file: Rc<[Command]>,
    body: std::ops::Range<usize>,
    is_macro: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    Next,
    Break,
    Continue,
    Return,
}

pub fn read(reading: &mut Reading, script: &Path) {
    let folder = script.parent().unwrap_or(script);
    let (source, binary) = (slashed(folder), slashed(&Reading::build_folder(folder)));
    let (system, pointer) =
        (reading.system_name(), reading.probe.survey.toolchain.layout.pointer.to_string());
    let is_windows = system == "Windows";
    let given = [
        ("CMAKE_SOURCE_DIR", &*source),
        ("CMAKE_BINARY_DIR", &binary),
        ("CMAKE_VERSION", VERSION),
        ("CMAKE_SYSTEM_NAME", system),
        ("CMAKE_HOST_SYSTEM_NAME", system),
        ("CMAKE_SYSTEM_PROCESSOR", reading.processor_name()),
        ("CMAKE_SIZEOF_VOID_P", &pointer),
        ("CMAKE_C_COMPILER_ID", "GNU"),
        ("CMAKE_C_COMPILER_VERSION", "12.2.0"),
        ("CMAKE_CXX_COMPILER_ID", "GNU"),
        ("CMAKE_CXX_COMPILER_VERSION", "12.2.0"),
        ("CMAKE_COMPILER_IS_GNUCC", "1"),
        ("CMAKE_INSTALL_PREFIX", "/usr/local"),
        (if is_windows { "WIN32" } else { "UNIX" }, "1"),
        (if system == "Darwin" { "APPLE" } else { &system.to_ascii_uppercase() }, "1"),
    ];
    let cache = given.into_iter().map(|(name, value)| (name.into(), value.into())).collect();
    let (procedures, folders, targets) = Default::default();
    let mut interpreter =
        Interpreter { reading, scopes: Vec::new(), cache, procedures, folders, folder: 0, targets };
    interpreter.read_folder(folder.into(), binary.into());
    interpreter.record_targets();
}

impl Interpreter<'_, '_> {
    fn lookup(&self, name: &str) -> Option<&str> {
        let scoped = self.scopes.iter().rev().find_map(|scope| scope.get(name));
        scoped.and_then(Option::as_deref).or_else(|| self.cache.get(name).map(String::as_str))
    }

    fn get(&self, name: &str) -> &str {
        self.lookup(name).unwrap_or_default()
    }

    fn list(&self, name: &str) -> Vec<String> {
        self.get(name).split(';').filter(|item| !item.is_empty()).map(String::from).collect()
    }

    fn set(&mut self, name: &str, value: impl Into<String>) {
        self.assign(name, Some(value.into()));
    }

    fn assign(&mut self, name: &str, value: Option<String>) {
        self.reading.spend(value.as_ref().map_or(0, String::len));
        if let Some(scope) = self.scopes.last_mut() {
            scope.insert(name.into(), value);
        }
    }

    /// A path as the current folder's script means it.
    fn source_path(&self, path: &str) -> PathBuf {
        self.folders[self.folder].source.join(path)
    }

    fn binary_path(&self, path: &str) -> PathBuf {
        Path::new(self.get("CMAKE_CURRENT_BINARY_DIR")).join(path)
    }

    fn read_folder(&mut self, source: PathBuf, binary: PathBuf) {
        let options = self.folders.get(self.folder).map(|outer| outer.options.clone()).unwrap_or_default();
        let outer = std::mem::replace(&mut self.folder, self.folders.len());
        self.scopes.push(FxHashMap::default());
        self.set("CMAKE_CURRENT_SOURCE_DIR", slashed(&source));
        self.set("CMAKE_CURRENT_BINARY_DIR", slashed(&binary));
        self.folders.push(Folder { source: source.clone(), options });
        self.read_file(&source.join("CMakeLists.txt"));
        self.finish_folder();
        self.scopes.pop();
        self.folder = outer;
    }

    fn read_file(&mut self, path: &Path) -> bool {
        let Some(text) = self.reading.text(path) else { return false };
        let outer = self.lookup("CMAKE_CURRENT_LIST_DIR").map(String::from);
        self.set("CMAKE_CURRENT_LIST_DIR", slashed(path.parent().unwrap_or(path)));
        let file: Rc<[Command]> = parse::parse(&text).into();
        self.run(&file, 0..file.len());
        self.assign("CMAKE_CURRENT_LIST_DIR", outer);
        true
    }

    fn read_module(&mut self, name: &str) -> bool {
        self.list("CMAKE_MODULE_PATH")
            .iter()
            .any(|folder| self.read_file(&self.source_path(folder).join(format!("{name}.cmake"))))
    }

    fn expand(&mut self, arguments: &[Argument]) -> Vec<Argument> {
        let mut expanded = Vec::new();
        for Argument { text, quoting } in arguments {
            let text = if *quoting == Quoting::Brackets {
                text.clone()
            } else {
                parse::expand(text, |name| self.get(name))
            };
            if !self.reading.spend(text.len()) {
                break;
            }
            match *quoting {
                Quoting::None => expanded.extend(
                    text.split(';')
                        .filter(|it| !it.is_empty())
                        .map(|it| Argument { text: it.into(), quoting: Quoting::None }),
                ),
                quoting => expanded.push(Argument { text, quoting }),
            }
        }
        expanded
    }

    fn words(&mut self, command: &Command) -> Vec<String> {
        self.expand(&command.arguments).into_iter().map(|argument| argument.text).collect()
    }

    fn run(&mut self, file: &Rc<[Command]>, mut range: std::ops::Range<usize>) -> Flow {
        if !self.reading.enter() {
            return Flow::Return;
        }
        let mut flow = Flow::Next;
        while flow == Flow::Next
            && let Some(at) = range.next()
        {
            flow = match file[at].name.as_str() {
                _ if !self.reading.spend(0) => Flow::Return,
                "if" | "foreach" | "while" | "function" | "macro" => {
                    let parts = parts(&file[..range.end], at);
                    range.start = parts.last().map_or(range.end, |end| end + 1);
                    self.block(file, &parts)
                }
                "break" => Flow::Break,
                "continue" => Flow::Continue,
                "return" => Flow::Return,
                name => {
                    let words = self.words(&file[at]);
                    match self.procedures.get(name).cloned() {
                        Some(procedure) => self.call(&procedure, &words),
                        None => {
                            self.command(name, &words.iter().map(String::as_str).collect::<Vec<_>>());
                            Flow::Next
                        }
                    }
                }
            };
        }
        self.reading.leave();
        flow
    }

    fn block(&mut self, file: &Rc<[Command]>, parts: &[usize]) -> Flow {
        let (head, body) = (&file[parts[0]], parts[0] + 1..parts[1]);
        match head.name.as_str() {
            "if" => {
                let taken =
                    parts.windows(2).find(|it| file[it[0]].name == "else" || self.holds(&file[it[0]]));
                taken.map_or(Flow::Next, |it| self.run(file, it[0] + 1..it[1]))
            }
            "foreach" | "while" => {
                let words = if head.name == "foreach" { self.words(head) } else { Vec::new() };
                let mut items = self.loop_items(words.get(1..).unwrap_or_default()).into_iter();
                loop {
                    match (words.first(), items.next()) {
                        (Some(variable), Some(item)) => self.set(variable, item),
                        // What ends such a loop is often a command that is not known.
                        (None, _)
                            if head.name == "while" && self.reading.spend(1 << 16) && self.holds(head) => {}
                        _ => return Flow::Next,
                    }
                    match self.run(file, body.clone()) {
                        Flow::Break => return Flow::Next,
                        Flow::Return => return Flow::Return,
                        Flow::Next | Flow::Continue => {}
                    }
                }
            }
            kind => {
                if let Some((name, parameters)) = self.words(head).split_first() {
                    let procedure = Procedure {
                        parameters: parameters.into(),
                        file: file.clone(),
                        body,
                        is_macro: kind == "macro",
                    };
                    self.procedures.insert(name.to_ascii_lowercase(), Rc::new(procedure));
                }
                Flow::Next
            }
        }
    }

    fn loop_items(&self, words: &[String]) -> Vec<String> {
        const MAX_RANGE: usize = 10_000;
        let number = |word: &String| word.parse::<i64>().unwrap_or(0);
        match words {
            [first, bounds @ .., last] if first == "RANGE" => (bounds.first().map_or(0, number)
                ..=number(bounds.get(1).unwrap_or(last)))
                .take(MAX_RANGE)
                .map(|it| it.to_string())
                .collect(),
            [first, rest @ ..] if first == "IN" => {
                let (lists, items) =
                    rest.split_at(rest.iter().position(|it| it == "ITEMS").unwrap_or(rest.len()));
                lists
                    .iter()
                    .skip(1)
                    .flat_map(|name| self.list(name))
                    .chain(items.iter().skip(1).cloned())
                    .collect()
            }
            _ => words.into(),
        }
    }

    /// A macro's parameters are variables while it runs, which is nearly what CMake's substitution does.
    fn call(&mut self, procedure: &Procedure, words: &[String]) -> Flow {
        let rest = words.get(procedure.parameters.len()..).unwrap_or_default();
        let special =
            [("ARGC", words.len().to_string()), ("ARGV", words.join(";")), ("ARGN", rest.join(";"))];
        let numbered = (0..words.len().max(4))
            .map(|index| (format!("ARGV{index}"), words.get(index).cloned().unwrap_or_default()));
        let named = procedure.parameters.iter().cloned().zip(words.iter().cloned());
        let bindings: Vec<_> = special
            .into_iter()
            .map(|(name, value)| (name.into(), value))
            .chain(numbered)
            .chain(named)
            .collect();
        let hidden: Vec<_> =
            bindings.iter().map(|(name, _)| (name.clone(), self.lookup(name).map(String::from))).collect();
        if !procedure.is_macro {
            self.scopes.push(FxHashMap::default());
        }
        for (name, value) in bindings {
            self.set(&name, value);
        }
        let flow = self.run(&procedure.file, procedure.body.clone());
        if procedure.is_macro {
            hidden.into_iter().for_each(|(name, value)| self.assign(&name, value));
            return flow;
        }
        self.scopes.pop();
        Flow::Next
    }

    fn command(&mut self, name: &str, words: &[&str]) {
        match (name, words) {
            ("include", [file, ..]) => _ = self.read_module(file) || self.read_file(&self.source_path(file)),
            ("add_subdirectory", [folder, rest @ ..]) => {
                let source = super::lexical(&self.source_path(folder));
                let named = rest.first().filter(|it| !matches!(**it, "EXCLUDE_FROM_ALL" | "SYSTEM"));
                let inside =
                    source.strip_prefix(self.source_path("")).map_or_else(|_| "outside".into(), slashed);
                self.read_folder(source, self.binary_path(named.map_or(&inside, |it| it)));
            }
            _ => {
                _ = self.value_command(name, words)
                    || self.target_command(name, words)
                    || self.check_command(name, words)
            }
        }
    }
}

/// The indices of the command that opens a block, of its `elseif`s and `else`, and of its end.
fn parts(commands: &[Command], start: usize) -> Vec<usize> {
    let opening = commands[start].name.as_str();
    let (mut parts, mut depth) = (vec![start], 0_usize);
    for (at, Command { name, .. }) in commands.iter().enumerate().skip(start + 1) {
        match name.as_str() {
            _ if name == opening => depth += 1,
            _ if name.strip_prefix("end") == Some(opening) && depth > 0 => depth -= 1,
            _ if name.strip_prefix("end") == Some(opening) => return [parts, vec![at]].concat(),
            "else" | "elseif" if opening == "if" && depth == 0 => parts.push(at),
            _ => {}
        }
    }
    [parts, vec![commands.len()]].concat()
}

/// The words after a keyword, up to the next one.
fn after<'a>(words: &'a [&'a str], keyword: &str) -> &'a [&'a str] {
    let rest = words.iter().position(|word| *word == keyword).map_or(&[][..], |at| &words[at + 1..]);
    &rest[..rest.iter().position(|word| is_keyword(word)).unwrap_or(rest.len())]
}

fn is_keyword(word: &str) -> bool {
    word.len() > 2 && word.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_')
}
