//! Targets, and the options that their files are compiled with.

use std::path::PathBuf;

use indexmap::IndexSet;

use super::Interpreter;
use crate::workspace::unconfigured::lexical;
use crate::workspace::unconfigured::reading::relevant;
use crate::workspace::unconfigured::reading::split;
use crate::workspace::unconfigured::template::is_on;

pub struct Folder {
    pub source: PathBuf,
    pub options: Vec<String>,
}

#[derive(Default)]
pub struct Target {
    folder: usize,
    sources: Vec<PathBuf>,
    own: Usage,
    /// What those that link it get.
    interface: Usage,
}

#[derive(Default)]
struct Usage {
    options: Vec<String>,
    links: Vec<String>,
}

impl Interpreter<'_, '_> {
    /// Says whether the command is one of these.
    pub(super) fn target_command(&mut self, name: &str, words: &[&str]) -> bool {
        match (name, words) {
            (
                "add_definitions" | "add_compile_options" | "add_compile_definitions" | "include_directories",
                _,
            ) => {
                let options = self.options(name, words);
                let all = &mut self.folders[self.folder].options;
                let at = if words.contains(&"BEFORE") { 0 } else { all.len() };
                all.splice(at..at, options);
            }
            ("add_library", [alias, "ALIAS", target]) => {
                self.target(alias).interface.links.push(target.to_string())
            }
            ("add_library" | "add_executable" | "target_sources", [target, rest @ ..]) => {
                let sources: Vec<_> = self.items(rest).iter().map(|file| self.source_path(file)).collect();
                self.target(target).sources.extend(sources);
            }
            (
                "target_include_directories"
                | "target_compile_definitions"
                | "target_compile_options"
                | "target_link_libraries",
                [target, rest @ ..],
            ) => {
                let is_scope = |word: &str| matches!(word, "PRIVATE" | "PUBLIC" | "INTERFACE");
                for group in rest.chunk_by(|_, next| !is_scope(next)) {
                    let is_link = name == "target_link_libraries";
                    let items = if is_link { self.items(group) } else { self.options(name, group) };
                    let Target { own, interface, .. } = self.target(target);
                    for (usage, _) in [(own, "INTERFACE"), (interface, "PRIVATE")]
                        .into_iter()
                        .filter(|(_, not)| group[0] != *not)
                    {
                        if is_link { &mut usage.links } else { &mut usage.options }
                            .extend(items.iter().cloned());
                    }
                }
            }
            ("set_target_properties", [target, "PROPERTIES", properties @ ..]) => {
                properties.chunks_exact(2).for_each(|pair| self.set_property(target, pair[0], &pair[1..]));
            }
            ("set_property", ["TARGET", target, rest @ ..])
                if let Some(at) = rest.iter().position(|it| *it == "PROPERTY") =>
            {
                if let [_, property, values @ ..] = &rest[at..] {
                    self.set_property(target, property, values);
                }
            }
            _ => return false,
        }
        true
    }

    fn target(&mut self, name: &str) -> &mut Target {
        self.targets.entry(name.into()).or_insert(Target { folder: self.folder, ..Target::default() })
    }

    /// Defines a target for a library that is installed.
    pub(super) fn import(&mut self, name: &str, options: &[String]) {
        self.target(name).interface.options = options.into();
    }

    fn set_property(&mut self, target: &str, property: &str, values: &[&str]) {
        let kind = property.trim_start_matches("INTERFACE_").to_ascii_lowercase();
        if matches!(
            &*kind,
            "compile_definitions" | "compile_flags" | "compile_options" | "include_directories"
        ) {
            let options = self.options(&kind, values);
            let Target { own, interface, .. } = self.target(target);
            if property.starts_with("INTERFACE_") { interface } else { own }.options.extend(options);
        }
    }

    /// The compiler's options for the arguments of a command or a property.
    fn options(&self, kind: &str, words: &[&str]) -> Vec<String> {
        let mut options = Vec::new();
        for item in self.items(words) {
            match kind {
                _ if matches!(&*item, "PRIVATE" | "PUBLIC" | "INTERFACE" | "SYSTEM" | "BEFORE" | "AFTER") => {
                }
                _ if kind.ends_with("directories") => options.push(format!("-I{item}")),
                _ if kind.ends_with("compile_definitions") => {
                    options.push(format!("-D{}", item.trim_start_matches("-D")))
                }
                _ if item.contains(" -") || item.starts_with("SHELL:") => {
                    options.extend(split(item.trim_start_matches("SHELL:")))
                }
                _ => options.push(item),
            }
        }
        relevant(&options, &self.source_path(""))
    }

    fn items(&self, words: &[&str]) -> Vec<String> {
        self.generate(&words.join(";")).split(';').filter(|item| !item.is_empty()).map(String::from).collect()
    }

    /// Evaluates generator expressions, the innermost first. One that is not known comes to nothing.
    fn generate(&self, text: &str) -> String {
        let (mut done, mut open) = (String::new(), Vec::new());
        for next in text.chars() {
            match next {
                '<' if done.ends_with('$') => {
                    done.pop();
                    open.push(done.len());
                }
                '>' if let Some(start) = open.pop() => {
                    let expression = done.split_off(start.min(done.len()));
                    let (name, operand) = expression.split_once(':').unwrap_or((&expression, ""));
                    let digit = |holds: bool| if holds { "1" } else { "0" };
                    let mut operands = operand.split(',');
                    done += match name {
                        "1" | "BUILD_INTERFACE" => operand,
                        "BOOL" => digit(is_on(operand)),
                        "NOT" => digit(operand != "1"),
                        "AND" => digit(operands.all(|it| it == "1")),
                        "OR" => digit(operands.any(|it| it == "1")),
                        "STREQUAL" => digit(operands.next() == operands.next()),
                        "IF" => {
                            operands.nth(if operand.starts_with('1') { 1 } else { 2 }).unwrap_or_default()
                        }
                        "COMPILE_LANGUAGE" => digit(operands.any(|it| it == "C")),
                        "C_COMPILER_ID" => digit(operands.any(|it| it == "GNU")),
                        "PLATFORM_ID" => digit(operands.any(|it| it == self.get("CMAKE_SYSTEM_NAME"))),
                        _ => "",
                    };
                }
                _ => done.push(next),
            }
        }
        done
    }

    pub(super) fn finish_folder(&mut self) {
        let mut options = split(self.get("CMAKE_C_FLAGS"));
        if is_on(self.get("CMAKE_INCLUDE_CURRENT_DIR")) {
            options.extend([format!("-I{}", self.get("CMAKE_CURRENT_BINARY_DIR")), "-I.".into()]);
        }
        let options = relevant(&options, &self.source_path(""));
        self.folders[self.folder].options.extend(options);
    }

    pub(super) fn record_targets(&mut self) {
        for target in self.targets.values() {
            let mut options = [&target.own.options[..], &self.folders[target.folder].options].concat();
            let (mut linked, mut next) = (target.own.links.iter().collect::<IndexSet<_>>(), 0);
            while let Some(name) = linked.get_index(next).filter(|_| self.reading.spend(0)) {
                next += 1;
                if let Some(Target { interface, .. }) = self.targets.get(*name) {
                    options.extend(interface.options.iter().cloned());
                    linked.extend(&interface.links);
                }
            }
            let options = relevant(&options, "/".as_ref());
            for source in &target.sources {
                self.reading.add_source(source, &options);
            }
            if !target.own.options.is_empty() {
                self.reading.add_folder(&lexical(&self.folders[target.folder].source), &options);
            }
        }
        // A script that builds nothing may be a part of another project.
        for Folder { source, options } in self.folders.iter().filter(|_| !self.targets.is_empty()) {
            self.reading.add_folder(&lexical(source), options);
        }
    }
}
