//! What a compiler's command line says about preprocessing.

use std::path::{Path, PathBuf};

use super::disk;
use super::target::Target;

/// Response files may name others, and so themselves.
const MAX_RESPONSE_FILES: usize = 64;

/// Paths are absolute.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags {
    /// `-iquote`.
    pub quoted: Vec<PathBuf>,
    /// `-I`.
    pub include: Vec<PathBuf>,
    /// `-isystem`.
    pub system: Vec<PathBuf>,
    /// `-idirafter`.
    pub after: Vec<PathBuf>,
    pub no_standard_folders: bool,
    /// `-D` and `-U`, as directives.
    pub macros: String,
    /// `-include` and `-imacros`, as directives.
    pub forced_includes: String,
    /// The options that change the predefined macros.
    pub dialect: Vec<String>,
    pub target: Target,
    /// The linker is told to take some symbols for others.
    pub is_relinked: bool,
    /// The database's other entries for the same file.
    pub other_builds: Vec<Flags>,
    /// Nothing says how the file is built, so a header that is not found is looked for in the project.
    pub guessed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    C,
    Other,
}

/// The options that take a value, joined to them or as the next argument. Those from `-include-pch`
/// on are listed only so that their values are not taken for options.
const VALUED: &str = "-include-pch -iquote -isystem -idirafter -include -imacros --include-directory= \
    --include= -I -D -U -x -external:I -imsvc -FI -o -MF -MT -MQ -Xlinker -Xassembler";

impl Flags {
    /// Adds a command's arguments, and returns the language that they name, if they do.
    pub fn read(&mut self, arguments: Vec<String>, folder: &Path) -> Option<Language> {
        let mut language = None;
        let arguments = flatten(arguments, folder);
        self.target = Target::of_command(&arguments);
        let mut arguments = arguments.into_iter();
        while let Some(argument) = arguments.next() {
            let Some(option) = VALUED.split(' ').find(|option| argument.starts_with(option)) else {
                self.switch(argument);
                continue;
            };
            let joined = Some(argument[option.len()..].to_owned()).filter(|value| !value.is_empty());
            let Some(value) = joined.or_else(|| arguments.next()) else { break };
            match option {
                "-iquote" => self.quoted.push(folder.join(value)),
                "-I" | "--include-directory=" => self.include.push(folder.join(value)),
                "-isystem" | "-external:I" | "-imsvc" => self.system.push(folder.join(value)),
                "-idirafter" => self.after.push(folder.join(value)),
                "-include" | "--include=" | "-imacros" | "-FI" => self.force_include(&value, folder),
                "-Xlinker" => self.relink(&value),
                "-D" => self.define(&value),
                "-U" => self.macros += &format!("#undef {}\n", first_line(&value)),
                "-x" if value == "c" || value == "c-header" => language = Some(Language::C),
                "-x" if value != "none" => language = Some(Language::Other),
                _ => {}
            }
        }
        language
    }

    /// Adds another entry for the same file. The file is read as the first says.
    pub fn add_build(&mut self, other: Self) {
        if other != *self && !self.other_builds.contains(&other) {
            self.target = self.target.clone().and(other.target.clone());
            self.other_builds.push(other);
        }
    }

    /// What is read before the file. Other builds' macros stand in it as inactive code.
    pub fn directives(&self) -> String {
        let others = self
            .other_builds
            .iter()
            .map(|other| format!("#ifdef __another_build__\n{}#endif\n", other.macros));
        others.collect::<String>() + &self.macros + &self.forced_includes
    }

    /// Spells the linker's `--wrap` and `--defsym` as the pragma that means as much to the analysis.
    fn relink(&mut self, options: &str) {
        let mut words = options.split([',', '=']).peekable();
        while let Some(word) = words.next() {
            if matches!(word.trim_start_matches('-'), "wrap" | "defsym") {
                self.is_relinked = true;
                let symbols: Vec<_> =
                    std::iter::from_fn(|| words.next_if(|word| !word.starts_with('-'))).collect();
                self.macros += &format!("#pragma redefine_extname {}\n\n", first_line(&symbols.join(" ")));
            }
        }
    }

    /// `NAME` or `NAME=VALUE`.
    pub fn define(&mut self, definition: &str) {
        let definition = first_line(definition);
        let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
        // The blank line ends a value that ends in a backslash.
        self.macros += &format!("#define {name} {value}\n\n");
    }

    fn force_include(&mut self, name: &str, folder: &Path) {
        let path = Some(folder.join(name)).filter(|path| path.exists()).unwrap_or_else(|| name.into());
        self.forced_includes += &format!("#include \"{}\"\n", path.display());
    }

    fn switch(&mut self, option: String) {
        if option == "-nostdinc" {
            self.no_standard_folders = true;
        } else if let Some(options) = option.strip_prefix("-Wl,") {
            self.relink(options);
        } else if is_dialect(&option) {
            self.dialect.push(option);
        }
    }
}

/// These are passed to the user's compiler, so none may name a file or a program.
fn is_dialect(option: &str) -> bool {
    const WHOLE: &str = "-ansi -pthread -fopenmp -funsigned-char -fsigned-char -ffreestanding -fgnu89-inline -maes -mpclmul -mfma";
    const STARTS: [&str; 6] = ["-std=", "-march=", "-msse", "-mssse", "-mavx", "-mbmi"];
    let is_plain = option.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-=:.".contains(&byte));
    WHOLE.split(' ').any(|whole| whole == option)
        || is_plain && STARTS.iter().any(|start| option.starts_with(start))
}

fn first_line(text: &str) -> &str {
    text.split(['\n', '\r']).next().unwrap_or(text)
}

/// Opens response files, unwraps options meant for the preprocessor, and respells those of `cl`.
fn flatten(arguments: Vec<String>, folder: &Path) -> Vec<String> {
    let stem = |program: &String| program.rsplit(['/', '\\']).next().map(str::to_ascii_lowercase);
    let is_cl = arguments
        .first()
        .and_then(stem)
        .is_some_and(|name| matches!(name.trim_end_matches(".exe"), "cl" | "clang-cl"));
    let mut pending: Vec<_> = arguments.into_iter().rev().collect();
    let (mut flat, mut opened) = (Vec::new(), 0);
    while let Some(argument) = pending.pop() {
        if let Some(file) = argument.strip_prefix('@').filter(|_| opened < MAX_RESPONSE_FILES) {
            opened += 1;
            pending.extend(disk::read_text(&folder.join(file)).iter().flat_map(|text| split(text)).rev());
        } else if let Some(options) = argument.strip_prefix("-Wp,") {
            flat.extend(options.split(',').map(String::from));
        } else if let Some(option) = argument.strip_prefix('/').filter(|_| is_cl) {
            flat.push(format!("-{option}"));
        } else if argument != "-Xclang" && argument != "-Xpreprocessor" {
            flat.push(argument);
        }
    }
    flat
}

/// Splits a command into arguments. A backslash before a letter shows that it is quoted for Windows.
pub fn split(command: &str) -> Vec<String> {
    let first = command.trim_start().split(" -").next().unwrap_or(command);
    let has_windows_path = first.split('\\').skip(1).any(|rest| rest.starts_with(char::is_alphanumeric));
    let for_windows = cfg!(windows) || has_windows_path || first.contains(".exe");
    let posix =
        if for_windows { None } else { shlex::split(&command.replace("\r\n", "\n").replace('\r', "\n")) };
    posix.unwrap_or_else(|| split_for_windows(command))
}

/// Backslashes are special only before a quote: each pair is one backslash, and an odd one keeps it.
fn split_for_windows(command: &str) -> Vec<String> {
    let (mut arguments, mut current) = (Vec::new(), None::<String>);
    let (mut quoted, mut backslashes) = (false, 0);
    for character in command.chars() {
        if character.is_whitespace() && !quoted {
            arguments.extend(current.take());
        } else if character == '"' {
            let argument = current.get_or_insert_default();
            argument.truncate(argument.len() - usize::div_ceil(backslashes, 2));
            if backslashes % 2 == 1 {
                argument.push('"');
            } else {
                quoted = !quoted;
            }
        } else {
            current.get_or_insert_default().push(character);
        }
        backslashes = if character == '\\' { backslashes + 1 } else { 0 };
    }
    arguments.extend(current);
    arguments
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(command: &str) -> Flags {
        let mut flags = Flags::default();
        flags.read(split(command), Path::new("/b"));
        flags
    }

    #[test]
    fn values_are_joined_or_separate() {
        let flags =
            read(r#"cc -Ia -I /c -iquote q -isystem/s -DA -D 'B(x)="x y"' -Wp,-UA -o -Ino -include p.h"#);
        assert_eq!(flags.include, [Path::new("/b/a"), Path::new("/c")]);
        assert_eq!((flags.quoted, flags.system), (vec!["/b/q".into()], vec!["/s".into()]));
        assert_eq!(flags.macros, "#define A 1\n\n#define B(x) \"x y\"\n\n#undef A\n");
        assert_eq!(flags.forced_includes, "#include \"p.h\"\n");
    }

    #[test]
    fn only_harmless_options_reach_the_compiler() {
        let flags = read("./cc -std=c99 -fplugin=x.so -B. -specs=s -wrapper w -march=../x -pthread -O2");
        assert_eq!(flags.dialect, ["-std=c99", "-pthread"]);
    }

    #[test]
    fn commands_for_windows() {
        let command = r#"C:\vc\cl.exe /I"a b\\" /DS=\"x\" src\a.c"#;
        assert_eq!(split(command), [r"C:\vc\cl.exe", r"/Ia b\", r#"/DS="x""#, r"src\a.c"]);
        assert_eq!(read(command).macros, "#define S \"x\"\n\n");
    }
}
