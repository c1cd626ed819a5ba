//! The commands that ask what this system has.

use super::{Interpreter, after, is_keyword};
use crate::workspace::unconfigured::packages::is_part_of_libc;
use crate::workspace::unconfigured::probe::includes;
use crate::workspace::unconfigured::reading::slashed;
use crate::workspace::unconfigured::reading::split;
use crate::workspace::unconfigured::template::is_on;

/// The packages that are tools or parts of the C library, which every machine that builds has.
const ALWAYS_FOUND: [&str; 8] =
    ["threads", "pkgconfig", "git", "perl", "python", "python3", "pythoninterp", "iconv"];

impl Interpreter<'_, '_> {
    /// Says whether the command is one of these.
    pub(super) fn check_command(&mut self, name: &str, words: &[&str]) -> bool {
        match (name, words) {
            ("find_package", [package, ..]) => self.find_package(package),
            ("pkg_check_modules" | "pkg_search_module", [prefix, rest @ ..]) => {
                let mut modules = rest.iter().copied().filter(|word| !is_keyword(word));
                let found = match name {
                    "pkg_check_modules" => self.use_package(prefix, &modules.collect::<Vec<_>>().join(" ")),
                    _ => modules.any(|module| self.use_package(prefix, module)),
                };
                self.cache.insert(format!("{prefix}_FOUND"), digit(found));
            }
            ("find_package_handle_standard_args", [package, rest @ ..]) => {
                let required = rest.iter().skip_while(|word| **word != "REQUIRED_VARS").skip(1);
                let required: Vec<_> = if rest.contains(&"REQUIRED_VARS") {
                    required.collect()
                } else {
                    rest.iter().skip(1).collect()
                };
                let ends = [
                    "VERSION_VAR",
                    "FAIL_MESSAGE",
                    "HANDLE_COMPONENTS",
                    "HANDLE_VERSION_RANGE",
                    "NAME_MISMATCHED",
                ];
                let found =
                    required.iter().take_while(|word| !ends.contains(word)).all(|name| is_on(self.get(name)));
                self.set_found(package, found);
            }
            ("find_path" | "find_library", [result, rest @ ..]) if !is_on(self.get(result)) => {
                let names = Some(after(rest, "NAMES"))
                    .filter(|names| !names.is_empty())
                    .unwrap_or(rest.get(..1).unwrap_or_default());
                let found = names.iter().find_map(|it| match name {
                    "find_path" => self.find_path(it, after(rest, "PATH_SUFFIXES")),
                    _ => self.reading.probe.survey.packages().has_library(it).then(|| it.to_string()),
                });
                self.cache.insert(result.to_string(), found.unwrap_or_else(|| format!("{result}-NOTFOUND")));
            }
            _ if name.starts_with("check_") || name == "test_big_endian" => {
                if self.reading.spend_on_probe() {
                    self.check(name, words);
                }
            }
            _ => return false,
        }
        true
    }

    fn check(&mut self, name: &str, words: &[&str]) {
        let probe = self.reading.probe;
        let mut options = split(&[self.get("CMAKE_C_FLAGS"), self.get("CMAKE_REQUIRED_FLAGS")].join(" "));
        options.extend(self.list("CMAKE_REQUIRED_DEFINITIONS"));
        options.extend(self.list("CMAKE_REQUIRED_INCLUDES").iter().map(|folder| format!("-I{folder}")));
        let included = |headers: &str| includes(headers.split(';'));
        let (result, found) = match (name, words) {
            ("check_include_file" | "check_include_files", [headers, result, ..]) => (
                result,
                headers.split(';').all(|header| header.is_empty() || probe.has_header(header, &options)),
            ),
            ("check_function_exists" | "check_variable_exists", [function, result]) => {
                (result, probe.has_function(function))
            }
            ("check_symbol_exists", [symbol, headers @ .., result]) => {
                (result, probe.declares(&included(&headers.join(";")), symbol, &options))
            }
            ("check_library_exists", [library, function, _, result]) => {
                let is_linked = probe.survey.packages().has_library(library);
                (result, if is_part_of_libc(library) { probe.has_function(function) } else { is_linked })
            }
            ("check_struct_has_member", [ty, member, headers, result, ..]) => {
                (result, probe.has_member(ty, member, &included(headers), &options))
            }
            ("check_c_source_compiles" | "check_c_source_runs", [text, result, ..])
            | ("check_source_compiles" | "check_source_runs", ["C", text, result, ..]) => {
                (result, probe.compile(text, &options).is_some())
            }
            ("check_c_compiler_flag", [_, result]) => (result, true),
            ("test_big_endian", [result]) => (result, false),
            ("check_type_size", [ty, result, ..]) => {
                let size = probe.size_of(ty, &included(self.get("CMAKE_EXTRA_INCLUDE_FILES")), &options);
                self.cache.insert(format!("HAVE_{result}"), digit(size.is_some()));
                self.cache.insert(
                    format!("{result}_CODE"),
                    size.map_or(String::new(), |size| format!("#define {result} {size}")),
                );
                self.cache.insert(result.to_string(), size.map_or(String::new(), |size| size.to_string()));
                return;
            }
            _ => return,
        };
        self.cache.entry(result.to_string()).or_insert(digit(found));
    }

    fn find_path(&self, header: &str, suffixes: &[&str]) -> Option<String> {
        let survey = self.reading.probe.survey;
        let system = survey
            .toolchain
            .folders
            .iter()
            .flat_map(|folder| [""].iter().chain(suffixes).map(|suffix| folder.join(suffix)));
        let mut folders = system.chain(survey.packages().folders_for("".as_ref()));
        folders.find(|folder| folder.join(header).is_file()).map(|folder| slashed(&folder))
    }

    /// By the project's own module, or else by a `.pc` file of a like name.
    fn find_package(&mut self, package: &str) {
        let (lower, upper) = (package.to_ascii_lowercase(), package.to_ascii_uppercase());
        if ALWAYS_FOUND.contains(&&*lower) {
            self.set("PKG_CONFIG_FOUND", "1");
            self.set("CMAKE_USE_PTHREADS_INIT", digit(is_on(self.get("UNIX"))));
            self.set_found(package, true);
        } else if !self.read_module(&format!("Find{package}")) {
            let spellings = [
                package.into(),
                lower.clone(),
                format!("lib{lower}"),
                lower.replace("libxml2", "libxml-2.0"),
            ];
            let module = spellings.iter().find(|module| self.use_package(&upper, module));
            if let Some(module) = module {
                self.use_package(package, module);
            }
            self.set_found(package, module.is_some());
        }
    }

    fn set_found(&mut self, package: &str, found: bool) {
        for name in [package, &package.to_ascii_uppercase()] {
            self.set(&format!("{name}_FOUND"), digit(found));
        }
    }

    /// Sets the variables and targets of some installed packages, and says whether they are installed.
    fn use_package(&mut self, prefix: &str, modules: &str) -> bool {
        let packages = self.reading.probe.survey.packages();
        let Some(options) = packages.options(modules) else { return false };
        let folders =
            options.iter().filter_map(|option| option.strip_prefix("-I")).collect::<Vec<_>>().join(";");
        let version = packages.get(modules).map_or("", |package| &package.version);
        let values = [
            ("INCLUDE_DIRS", &*folders),
            ("INCLUDE_DIR", &folders),
            ("CFLAGS", &options.join(";")),
            ("VERSION", version),
            ("LIBRARIES", modules),
        ];
        for (name, value) in values {
            self.cache.insert(format!("{prefix}_{name}"), value.into());
        }
        self.import(&format!("PkgConfig::{prefix}"), &options);
        self.import(&format!("{prefix}::{prefix}"), &options);
        true
    }
}

/// As checks give their answers.
fn digit(found: bool) -> String {
    if found { "1" } else { "" }.into()
}
