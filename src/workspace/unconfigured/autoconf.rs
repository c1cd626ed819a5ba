//! Follows a `configure.ac` with no options given. Autoconf's macros become shell text with a few commands
//! of their own, whose names start with `@`.

use std::path::Path;

use indexmap::IndexMap;

use super::m4::M4;
use super::make;
use super::packages::is_part_of_libc;
use super::probe::{Probe, includes};
use super::reading::split;
use super::reading::{Reading, macro_name, relevant, slashed};
use super::shell::Shell;
use super::template::{Values, definition};
use crate::preprocess::PRESUMING;
use crate::workspace::words::is_among;

/// What `AC_INCLUDES_DEFAULT` includes.
const DEFAULT_HEADERS: &str =
    "stdio.h stdlib.h string.h inttypes.h stdint.h strings.h sys/types.h sys/stat.h unistd.h";

/// What a script has said so far.
#[derive(Default)]
pub struct Configuration {
    definitions: IndexMap<String, String>,
    /// Each as `OUTPUT` or `OUTPUT:TEMPLATE`.
    headers: Vec<String>,
    files: Vec<String>,
    /// Shell text, which runs once those are written.
    commands: String,
}

pub fn read(reading: &mut Reading, script: &Path) {
    let folder = script.parent().unwrap_or(script);
    let Some(text) = reading.text(script) else { return };
    let libraries =
        [reading.glob(&slashed(&folder.join("*.m4"))), reading.glob(&slashed(&folder.join("*/*.m4")))]
            .concat();
    let mut m4 = M4::new(reading);
    for path in libraries.iter().map(Path::new) {
        if !is_among(
            &path.file_name().unwrap_or_default().to_string_lossy(),
            "lt*.m4 libtool.m4 aclocal.m4 pkg.m4",
        ) {
            let text = m4.reading.text(path).unwrap_or_default();
            m4.expand(&text);
        }
    }
    let text = m4.expand(&text);

    let (processor, system) =
        (reading.processor_name(), reading.system_name().to_ascii_lowercase().replace("linux", "linux-gnu"));
    let mut shell = Shell::new(reading, folder);
    for machine in ["host", "build", "target"] {
        shell.run(&format!(
            "{machine}={processor}-pc-{system} {machine}_cpu={processor} {machine}_os={system}"
        ));
    }
    shell.run("CC=cc GCC=yes PKG_CONFIG=pkg-config srcdir=. cross_compiling=no prefix=/usr/local");
    shell.run(&text);
    shell.write_files();
}

impl M4<'_, '_> {
    /// The shell text for one of Autoconf's macros.
    pub(super) fn autoconf_macro(&mut self, name: &str, arguments: &[&str]) -> Option<String> {
        if !is_among(name, "AC_* AM_* AS_* PKG_*") {
            return None;
        }
        let expanded: Vec<_> = arguments.iter().map(|argument| self.expand(argument)).collect();
        let nth = |index: usize| expanded.get(index).map_or("", String::as_str);
        let word = |index: usize| quoted(nth(index).trim());
        let words =
            |index: usize| nth(index).replace("\\\n", " ").split_whitespace().collect::<Vec<_>>().join(" ");
        let branch = |test: String, first: usize| {
            format!("if {test}; then\n{}\nelse\n{}\nfi\n", nth(first), nth(first + 1))
        };
        let each = |list: String, test: &str| {
            format!(
                "for ac_item in {list}; do\n{}done\n",
                branch(format!("{test} \"$ac_item\" {}", word(3)), 1)
            )
        };
        let listed = || nth(0).split(',').map(|item| quoted(item.trim())).collect::<Vec<_>>().join(" ");
        let program =
            |prologue: &str, body: &str| format!("{prologue}\nint main(void) {{\n{body}\n; return 0; }}\n");
        Some(match name {
            "AC_INIT" => format!("@package {} {}\n", word(0), word(1)),
            "AC_DEFINE" | "AC_DEFINE_UNQUOTED" if arguments.len() == 1 => format!("@define {} 1", word(0)),
            "AC_DEFINE" => format!("@define {} '{}'", word(0), nth(1).trim().replace('\'', r"'\''")),
            "AC_DEFINE_UNQUOTED" => format!("@define {} {}", word(0), word(1)),
            "AC_USE_SYSTEM_EXTENSIONS" | "AC_GNU_SOURCE" => "@define _GNU_SOURCE 1".into(),
            "AC_SUBST" | "AS_VAR_SET" if arguments.len() > 1 => format!("{}={}", nth(0), nth(1)),
            "AS_VAR_APPEND" => format!("{}+={}", nth(0), nth(1)),
            "AC_CONFIG_HEADER" | "AC_CONFIG_HEADERS" | "AM_CONFIG_HEADER" => format!("@headers {}", words(0)),
            "AC_CONFIG_FILES" | "AC_OUTPUT" => format!("@files {}", words(0)),
            "AC_CONFIG_COMMANDS" => format!("@commands '{}'", nth(1).replace('\'', r"'\''")),
            "AM_CONDITIONAL" => format!("if {}; then {}_TRUE=1; fi", nth(1), nth(0)),
            "AC_ARG_ENABLE" | "AC_ARG_WITH" | "AC_PROG_CC" => nth(3).into(),
            "AC_CACHE_CHECK" => nth(2).into(),
            "AC_CACHE_VAL" | "AC_C_BIGENDIAN" => nth(1).into(),
            "AS_TR_CPP" if nth(0).contains('$') => format!("`@name {}`", word(0)),
            "AS_TR_CPP" => macro_name(nth(0)),
            "AS_VAR_IF" => branch(format!("test \"${}\" = {}", nth(0), nth(1)), 2),
            "AS_IF" => {
                let arms = expanded.chunks(2).map(|arm| match arm {
                    [test, then] => format!("elif {test}\nthen\n{then}\n"),
                    _ => format!("else\n{}\n", arm[0]),
                });
                format!("if false; then\n{}fi", arms.collect::<String>())
            }
            "AS_CASE" => {
                let arms = expanded.get(1..)?.chunks(2).map(|arm| match arm {
                    [pattern, then] => format!("{pattern})\n{then}\n;;\n"),
                    _ => format!("*)\n{}\n;;\n", arm[0]),
                });
                format!("case {} in\n{}esac", nth(0), arms.collect::<String>())
            }
            "AC_CHECK_HEADERS" | "AC_CHECK_HEADERS_ONCE" => each(words(0), "@check header HAVE_"),
            "AC_CHECK_HEADER" => each(word(0), "@check header -"),
            "AC_CHECK_FUNCS" | "AC_CHECK_FUNCS_ONCE" | "AC_REPLACE_FUNCS" => {
                each(words(0), "@check func HAVE_")
            }
            "AC_CHECK_FUNC" => each(word(0), "@check func -"),
            "AC_CHECK_DECLS" => each(listed(), "@check decl HAVE_DECL_"),
            "AC_CHECK_DECL" => each(word(0), "@check decl -"),
            "AC_CHECK_TYPES" => each(listed(), "@check type HAVE_"),
            "AC_CHECK_TYPE" => each(word(0), "@check type -"),
            "AC_CHECK_MEMBERS" => each(listed(), "@check member HAVE_"),
            "AC_CHECK_MEMBER" => each(word(0), "@check member -"),
            "AC_CHECK_SIZEOF" => format!("@sizeof {} {}", word(0), word(2)),
            "AC_CHECK_LIB" if nth(2).trim().is_empty() => {
                branch(format!("@library {0} {1} && @define HAVE_LIB`@name {0}` 1", word(0), word(1)), 2)
            }
            "AC_CHECK_LIB" => branch(format!("@library {} {}", word(0), word(1)), 2),
            "AC_SEARCH_LIBS" => {
                branch(format!("@library {} {}", quoted(&format!("c {}", nth(1))), word(0)), 2)
            }
            "AC_INCLUDES_DEFAULT" => default_includes(self.reading.probe),
            "AC_LANG_SOURCE" => nth(0).into(),
            "AC_LANG_PROGRAM" => program(nth(0), nth(1)),
            // What the program writes is not known, so this is taken for a cross build.
            "AC_RUN_IFELSE" if nth(1).contains("conftest") => nth(3).into(),
            "AC_COMPILE_IFELSE" | "AC_LINK_IFELSE" | "AC_RUN_IFELSE" | "AC_PREPROC_IFELSE" | "AC_TRY_RUN"
            | "AC_TRY_CPP" => branch(format!("@compile {}", word(0)), 1),
            "AC_TRY_COMPILE" | "AC_TRY_LINK" => {
                branch(format!("@compile {}", quoted(&program(nth(0), nth(1)))), 2)
            }
            "PKG_CHECK_MODULES" => branch(format!("{}_CFLAGS=`pkg-config --cflags {}`", nth(0), word(1)), 2),
            "PKG_CHECK_EXISTS" => branch(format!("pkg-config {}", word(0)), 1),
            _ => return None,
        })
    }
}

fn default_includes(probe: Probe) -> String {
    includes(DEFAULT_HEADERS.split(' ').filter(|name| probe.has_header(name, &[])))
}

/// One word, in which variables are still replaced.
fn quoted(text: &str) -> String {
    if text.matches('`').count() == 2 && !text.contains('\n') {
        return format!("\"{}\"", text.replace('"', "\\\""));
    }
    format!("\"{}\"", text.replace("\\\"", "\\\\\"").replace('"', "\\\"").replace('`', "\\`"))
}

impl Shell<'_, '_> {
    /// Says whether the command succeeds.
    pub(super) fn autoconf_command(&mut self, name: &str, arguments: &[&str]) -> bool {
        let probe = self.reading.probe;
        match (name, arguments) {
            ("@define", [name, value, ..]) => self.define(name, value),
            ("@name", [words]) => self.output += &macro_name(words),
            ("@headers", files) => self.configuration.headers.extend(files.iter().map(|it| it.to_string())),
            ("@files", files) => self.configuration.files.extend(files.iter().map(|it| it.to_string())),
            ("@commands", [text]) => self.configuration.commands.extend([text, "\n"]),
            ("@package", [package, version]) => {
                let names = [
                    "PACKAGE",
                    "PACKAGE_NAME",
                    "PACKAGE_TARNAME",
                    "PACKAGE_STRING",
                    "PACKAGE_BUGREPORT",
                    "PACKAGE_URL",
                ];
                for (name, value) in names
                    .map(|name| (name, package))
                    .into_iter()
                    .chain([("VERSION", version), ("PACKAGE_VERSION", version)])
                {
                    self.set(name, *value);
                    self.define(name, &format!("{value:?}"));
                }
            }
            ("@library", [libraries, function]) => {
                let has = |library| {
                    if is_part_of_libc(library) {
                        probe.has_function(function)
                    } else {
                        probe.survey.packages().has_library(library)
                    }
                };
                return libraries.split_whitespace().any(has);
            }
            _ if !self.reading.spend_on_probe() => return false,
            ("@compile", [text]) => {
                return probe.compile(&(self.prologue("\n") + text), &self.options()).is_some();
            }
            ("@sizeof", [ty, text]) => {
                let size = probe.size_of(ty, &self.prologue(text), &self.options()).unwrap_or(0).to_string();
                self.define(&format!("SIZEOF_{}", macro_name(ty)), &size);
                self.set(&format!("ac_cv_sizeof_{}", macro_name(ty).to_ascii_lowercase()), size);
            }
            ("@check", [kind, prefix, subject, text]) => return self.check(kind, prefix, subject, text),
            _ => return false,
        }
        true
    }

    /// `prefix` is that of the macro to define, or `-` for none.
    fn check(&mut self, kind: &str, prefix: &str, subject: &str, text: &str) -> bool {
        let (probe, text, options) = (self.reading.probe, self.prologue(text), self.options());
        let found = match kind {
            "header" => probe.has_header(subject, &options),
            "func" => probe.has_function(subject),
            "decl" => probe.declares(&text, subject.split('(').next().unwrap_or(subject), &options),
            "type" => probe.size_of(subject, &text, &options).is_some(),
            _ => subject
                .split_once('.')
                .is_some_and(|(ty, member)| probe.has_member(ty, member, &text, &options)),
        };
        let variable = subject.replace(|it: char| !it.is_ascii_alphanumeric(), "_");
        self.set(
            &format!("ac_cv_{}_{variable}", kind.replace("decl", "have_decl")),
            if found { "yes" } else { "no" },
        );
        if prefix != "-" && (found || kind == "decl") {
            self.define(&format!("{prefix}{}", macro_name(subject)), if found { "1" } else { "0" });
        }
        found
    }

    fn define(&mut self, name: &str, value: &str) {
        self.configuration.definitions.insert(name.into(), value.replace('\n', " "));
    }

    /// What a test program starts with: the macros that choose its headers, and the default ones if it names none.
    fn prologue(&self, text: &str) -> String {
        let chosen =
            self.configuration.definitions.iter().filter(|(name, _)| is_among(name, "_*_SOURCE HAVE_*_H"));
        let definitions: String = chosen.map(|(name, value)| format!("#define {name} {value}\n")).collect();
        definitions
            + &if text.is_empty() { default_includes(self.reading.probe) } else { format!("{text}\n") }
    }

    fn options(&self) -> Vec<String> {
        relevant(&split(&[self.get("CPPFLAGS"), self.get("CFLAGS")].join(" ")), &self.folder)
    }

    /// Does what `config.status` does.
    fn write_files(&mut self) {
        let Configuration { definitions, headers, files, commands } = std::mem::take(&mut self.configuration);
        let (probe, mut options) = (self.reading.probe, Vec::new());
        let variable = |name: &str| self.variables.get(name).cloned();
        let defined = |name: &str| {
            definitions
                .get(name)
                .cloned()
                .or_else(|| Some(probe.survey.presume(name, probe.store)?.to_string()))
        };
        for (names, is_header) in
            headers.iter().map(|it| (it, true)).chain(files.iter().map(|it| (it, false)))
        {
            let (output, template) = names
                .split_once(':')
                .map_or((&**names, format!("{names}.in")), |(output, template)| (output, template.into()));
            let output = self.folder.join(output);
            let template = output
                .extension()
                .is_some_and(|it| it == "h")
                .then(|| self.reading.text(&self.folder.join(template)));
            let text = match template {
                Some(Some(template)) if is_header => {
                    Values { variable: &|_| None, definition: &defined, probe }.fill(&template)
                }
                Some(Some(template)) => {
                    Values { variable: &variable, definition: &|_| None, probe }.fill(&template)
                }
                // As `autoheader` would list them. Macros that are not known here may have defined more.
                Some(None) if is_header => {
                    let all = definitions.iter().map(|(name, value)| definition(name, value));
                    format!("#pragma {PRESUMING}\n{}", all.collect::<String>())
                }
                _ => continue,
            };
            options
                .extend(output.parent().filter(|_| is_header).map(|folder| format!("-I{}", slashed(folder))));
            self.reading.generate(&output, text);
        }
        self.run(&commands);
        self.keep_files();
        if headers.is_empty() {
            options.extend(definitions.iter().map(|(name, value)| format!("-D{name}={value}")));
        } else {
            options.push("-DHAVE_CONFIG_H".into());
        }
        options.extend(self.options());
        let mut variables = std::mem::take(&mut self.variables);
        variables.extend(
            ["top_srcdir", "top_builddir", "abs_top_srcdir"].map(|name| (name.into(), slashed(&self.folder))),
        );
        for makefile in files.iter().filter(|file| file.ends_with("Makefile")) {
            let templates = ["am", "in"].map(|end| self.folder.join(format!("{makefile}.{end}")));
            if let Some(template) = templates.iter().find(|path| path.is_file()) {
                make::read_with(self.reading, template, &variables, &options);
            }
        }
        self.reading.add_folder(&self.folder, &options);
    }
}
