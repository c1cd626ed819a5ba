//! Meson's functions, and the methods of its compiler and its configurations.

use std::path::PathBuf;

use super::Interpreter;
use super::expression::Arguments;
use super::value::Value;
use crate::workspace::unconfigured::lexical;
use crate::workspace::unconfigured::reading::{Reading, slashed};
use crate::workspace::unconfigured::template::{Values, definition};

impl Arguments {
    fn get(&self, name: &str) -> &Value {
        self.named.get(name).unwrap_or(&Value::Unknown)
    }

    fn text(&self, index: usize) -> String {
        self.plain.get(index).map(Value::text).unwrap_or_default()
    }

    fn texts(&self) -> Vec<String> {
        self.plain.iter().flat_map(Value::texts).collect()
    }
}

impl Interpreter<'_, '_> {
    pub(super) fn function(&mut self, name: &str, arguments: &Arguments) -> Value {
        let first = arguments.text(0);
        match name {
            "project" => {
                _ = self
                    .settings
                    .insert("project_version".into(), Value::Text(arguments.get("version").text()))
            }
            "option" => {
                let default = match (arguments.get("value"), &*arguments.get("type").text()) {
                    (Value::Unknown, "boolean") => Value::Bool(true),
                    (Value::Unknown, "feature") => Value::Text("auto".into()),
                    (Value::Unknown, _) => {
                        Value::Text(arguments.get("choices").texts().into_iter().next().unwrap_or_default())
                    }
                    (Value::Text(text), "boolean") => Value::Bool(text == "true"),
                    (value, _) => value.clone(),
                };
                self.settings.insert(first, default);
            }
            "get_option" if let Some(value) = self.settings.get(&first) => return value.clone(),
            "get_option" if first.ends_with("dir") || first == "prefix" => return Value::Text(first),
            "subdir" => {
                let inner = lexical(&self.folder.join(first));
                let outer = std::mem::replace(&mut self.folder, inner);
                self.read_file(&self.folder.join("meson.build"));
                self.folder = outer;
            }
            "get_variable" => {
                return self.variables.get(&first).or(arguments.plain.get(1)).cloned().unwrap_or_default();
            }
            "set_variable" => {
                self.variables.extend(arguments.plain.get(1).map(|value| (first, value.clone())))
            }
            "subdir_done" => self.jump = Some("subdir_done"),
            "join_paths" => return Value::Text(arguments.texts().join("/")),
            "files" => {
                return Value::List(
                    arguments.texts().iter().map(|it| Value::Text(slashed(&self.folder.join(it)))).collect(),
                );
            }
            "include_directories" => return Value::Options(self.folder_options(&arguments.texts())),
            "declare_dependency" => return Value::Options(self.options_of(arguments)),
            "add_project_arguments" | "add_global_arguments"
                if arguments.get("language").texts().contains(&"c".into()) =>
            {
                self.options.extend(arguments.texts());
            }
            "dependency" if arguments.get("required").text() == "disabled" => return Value::Missing,
            "dependency" if first == "threads" => return Value::Options(Vec::new()),
            "dependency" => {
                let found = arguments
                    .texts()
                    .iter()
                    .find_map(|name| self.reading.probe.survey.packages().options(name));
                return found.map_or(Value::Missing, Value::Options);
            }
            "configuration_data" => {
                self.configurations.push(if let Some(Value::Dictionary(it)) = arguments.plain.first() {
                    it.clone()
                } else {
                    Default::default()
                });
                return Value::Configuration(self.configurations.len() - 1);
            }
            "configure_file" => return self.configure_file(arguments).unwrap_or_default(),
            "executable" | "library" | "static_library" | "shared_library" | "shared_module"
            | "both_libraries" => {
                let names = arguments.texts().into_iter().skip(1).chain(arguments.get("sources").texts());
                let options = [self.folder_options(&[".".into()]), self.options_of(arguments)].concat();
                self.targets.push((names.map(|name| self.folder.join(name)).collect(), options));
            }
            _ => {}
        }
        Value::Unknown
    }

    fn build_folder(&self) -> PathBuf {
        Reading::build_folder(&self.root).join(self.folder.strip_prefix(&self.root).unwrap_or("".as_ref()))
    }

    /// Each folder has a twin in the build's folder.
    fn folder_options(&self, names: &[String]) -> Vec<String> {
        let folders = names.iter().flat_map(|name| [self.build_folder().join(name), self.folder.join(name)]);
        folders.map(|folder| format!("-I{}", slashed(&folder))).collect()
    }

    /// Those of a target, a dependency or a check.
    fn options_of(&self, arguments: &Arguments) -> Vec<String> {
        let mut options = self.folder_options(&arguments.get("include_directories").texts());
        for value in
            ["include_directories", "dependencies"].into_iter().flat_map(|name| arguments.get(name).flatten())
        {
            options.extend(if let Value::Options(more) = value { &more[..] } else { &[] }.iter().cloned());
        }
        options.extend(
            ["c_args", "compile_args", "args"].into_iter().flat_map(|name| arguments.get(name).texts()),
        );
        options
    }

    fn configure_file(&mut self, arguments: &Arguments) -> Option<Value> {
        let values = match arguments.get("configuration") {
            Value::Configuration(index) => self.configurations.get(*index)?,
            Value::Dictionary(entries) => entries,
            _ => return None,
        };
        let variable = |name: &str| values.get(name).filter(|it| **it != Value::Unknown).map(Value::text);
        let defined = |name: &str| match values.get(name)? {
            Value::Bool(holds) => holds.then(String::new),
            _ => variable(name),
        };
        let output = self.build_folder().join(arguments.get("output").text());
        let header = match arguments.get("input").texts().first() {
            Some(input) => Values { variable: &variable, definition: &defined, probe: self.reading.probe }
                .fill(&self.reading.text(&self.folder.join(input))?),
            None => values.keys().filter_map(|name| Some(definition(name, &defined(name)?))).collect(),
        };
        self.reading.generate(&output, header);
        Some(Value::Text(slashed(&output)))
    }

    /// Objects such as `meson` and the compiler are `Unknown`, and are told by their methods' names.
    pub(super) fn method(&mut self, object: &Value, name: &str, arguments: &Arguments) -> Value {
        let (first, second) = (arguments.text(0), arguments.plain.get(1).cloned().unwrap_or_default());
        if let Value::Configuration(index) = *object {
            let values = &mut self.configurations[index];
            match name {
                "set" => _ = values.insert(first, second),
                "set10" => {
                    _ = values
                        .insert(first, Value::Number((second.is_true() || second == Value::Number(1)).into()))
                }
                "set_quoted" => _ = values.insert(first, Value::Text(format!("{:?}", second.text()))),
                "get" => return values.get(&first).cloned().unwrap_or(second),
                "has" => return Value::Bool(values.contains_key(&first)),
                _ => {}
            }
            return Value::Unknown;
        }
        Value::Text(match name {
            "system" => self.reading.system_name().to_ascii_lowercase(),
            "cpu" | "cpu_family" => self.reading.processor_name().into(),
            "endian" => "little".into(),
            "get_id" | "get_argument_syntax" => "gcc".into(),
            "version" => "99".into(),
            "project_version" => self.settings.get(name).map(Value::text).unwrap_or_default(),
            "current_source_dir" => slashed(&self.folder),
            "current_build_dir" => slashed(&self.build_folder()),
            "source_root" | "project_source_root" => slashed(&self.root),
            "build_root" | "project_build_root" => slashed(&Reading::build_folder(&self.root)),
            _ => return self.check(name, arguments).unwrap_or_default(),
        })
    }

    fn check(&mut self, name: &str, arguments: &Arguments) -> Option<Value> {
        let (probe, options) = (self.reading.probe, self.options_of(arguments));
        let (first, second, prefix) =
            (arguments.text(0), arguments.text(1), arguments.get("prefix").texts().join("\n"));
        Some(Value::Bool(match name {
            "get_supported_arguments" => return Some(Value::List(arguments.plain.clone())),
            "find_library" if probe.survey.packages().has_library(&first) => {
                return Some(Value::Options(Vec::new()));
            }
            "find_library" => return Some(Value::Missing),
            "has_argument" | "has_function_attribute" => true,
            "has_header" | "check_header" => probe.has_header(&first, &options),
            "has_function" => probe.has_function(&first) || first.starts_with("__builtin_"),
            "has_header_symbol" | "sizeof" | "has_type" | "has_member" | "compiles" | "links"
                if !self.reading.spend_on_probe() =>
            {
                false
            }
            "has_header_symbol" => {
                probe.declares(&format!("{prefix}\n#include <{first}>"), &second, &options)
            }
            "sizeof" => return Some(Value::Number(probe.size_of(&first, &prefix, &options).unwrap_or(-1))),
            "has_type" => probe.size_of(&first, &prefix, &options).is_some(),
            "has_member" => probe.has_member(&first, &second, &prefix, &options),
            "compiles" | "links" => probe.compile(&first, &options).is_some(),
            _ => return None,
        }))
    }
}
