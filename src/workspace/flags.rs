//! What a compiler's command line says about preprocessing.

use std::path::{Path, PathBuf};

use super::target::{Compiler, Family, Invocation, MACHINE_OPTIONS};
use super::words::is_among;
use super::{arguments, disk};
use crate::preprocess::TRIGRAPHS;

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
    /// `-I-`: a header is not sought beside the file that includes it.
    pub no_own_folder: bool,
    /// `-D` and `-U`, as directives.
    pub macros: String,
    /// Every `-imacros` and then every `-include`, as directives.
    pub forced_includes: String,
    pub invocation: Invocation,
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

/// The options that take a value, joined to them or as the next argument. Of two that start alike, the
/// longer comes first. Some are listed only so that their values are not taken for options.
const VALUED: &str = "-include-pch -iquote -isystem -idirafter -include -imacros -isysroot -iprefix \
    -iwithprefixbefore -iwithprefix -iwithsysroot -imsvc -I -J -D -U -x -o -MF -MT -MQ -Xlinker -Xassembler -mllvm";

/// Those that change predefined macros, and can name no file or program, so that `cc` may be given them.
const DIALECT: &str = "-std=* -trigraphs -pthread -fopenmp -ffreestanding -fgnu89-inline -ffast-math";
/// As in `-mavx2` and `-mno-avx2`.
const EXTENSIONS: &str = "sse* ssse3 avx* bmi* aes pclmul fma popcnt lzcnt sha f16c";

/// What the arguments so far say about those that follow.
#[derive(Default)]
struct Reading {
    prefix: String,
    /// From `-x`.
    language: Option<Language>,
    imacros: String,
    includes: String,
}

impl Flags {
    /// Adds a command's arguments, and returns the language in which it compiles `file`.
    pub fn read(&mut self, mut arguments: Vec<String>, folder: &Path, file: &Path) -> Language {
        let compiler = Compiler::take(&mut arguments);
        let arguments = arguments::normalise(arguments, &compiler, folder);
        let is_c = !compiler.is_cpp && file.extension().is_some_and(|extension| extension == "c");
        self.invocation.compiler = compiler;
        self.invocation.sysroot = sysroot(&arguments).map(|path| folder.join(path));

        let (mut reading, mut at_file, mut of_all) = (Reading::default(), None, None);
        let mut arguments = arguments.into_iter();
        while let Some(argument) = arguments.next() {
            if let Some(option) = VALUED.split(' ').find(|option| argument.starts_with(option)) {
                let joined = Some(argument[option.len()..].to_owned()).filter(|value| !value.is_empty());
                let Some(value) = joined.or_else(|| arguments.next()) else { break };
                self.valued(option, &value, folder, &mut reading);
            } else if argument == "-TP" || argument == "-TC" {
                of_all = Some(if argument == "-TC" { Language::C } else { Language::Other });
            } else if argument.starts_with('-') {
                self.switch(argument);
            } else if Path::new(&argument).file_name() == file.file_name() {
                at_file = Some(reading.language);
            }
        }
        self.forced_includes += &(reading.imacros + &reading.includes);
        of_all.or(at_file.unwrap_or(reading.language)).unwrap_or(if is_c {
            Language::C
        } else {
            Language::Other
        })
    }

    fn valued(&mut self, option: &str, value: &str, folder: &Path, reading: &mut Reading) {
        let in_sysroot = |path: &str| match &self.invocation.sysroot {
            Some(sysroot) => sysroot.join(path.trim_start_matches('/')),
            None => folder.join(path),
        };
        let path = match value.strip_prefix('=').or(value.strip_prefix("$SYSROOT")) {
            _ if option.starts_with("-iwithprefix") => folder.join(reading.prefix.clone() + value),
            _ if option == "-iwithsysroot" => in_sysroot(value),
            Some(inside) => in_sysroot(inside),
            None => folder.join(value),
        };
        match option {
            "-iquote" => self.quoted.push(path),
            "-I" if value == "-" => {
                self.quoted.splice(..0, self.include.drain(..));
                self.no_own_folder = true;
            }
            "-I" | "-iwithprefixbefore" => self.include.push(path),
            "-isystem" | "-imsvc" | "-iwithsysroot" => self.system.push(path),
            "-J" if self.invocation.compiler.family == Family::Armcc => self.system.push(path),
            "-idirafter" | "-iwithprefix" => self.after.push(path),
            "-iprefix" => reading.prefix = value.into(),
            "-include" => reading.includes += &forced_include(value, folder),
            "-imacros" => reading.imacros += &forced_include(value, folder),
            "-Xlinker" => self.relink(value),
            "-D" => self.define(value),
            "-U" => self.macros += &format!("#undef {}\n", first_line(value)),
            "-x" => {
                reading.language = match value {
                    "none" => None,
                    "c" | "c-header" => Some(Language::C),
                    _ => Some(Language::Other),
                }
            }
            _ => {}
        }
    }

    fn switch(&mut self, option: String) {
        let Invocation { machine, dialect, specs, lacks_library, .. } = &mut self.invocation;
        let is_plain = option.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-=:.+_,".contains(&byte));
        let extension = option.strip_prefix("-mno-").or(option.strip_prefix("-m"));
        match option.as_str() {
            "-nostdinc" => self.no_standard_folders = true,
            "-nostdlibinc" => *lacks_library = true,
            "-fno-openmp" => dialect.retain(|it| it != "-fopenmp"),
            _ if let Some(options) = option.strip_prefix("-Wl,") => self.relink(options),
            _ if let Some(file) = option.strip_prefix("-specs=") => {
                specs.extend(Path::new(file).file_stem().map(|stem| stem.to_string_lossy().into()));
            }
            _ if !is_plain => {}
            _ if option.starts_with("-fopenmp=") => dialect.push("-fopenmp".into()),
            _ if let Some((switch @ ("-fsanitize" | "-fno-sanitize"), names)) = option.split_once('=') => {
                // Only these two have macros.
                for name in ["address", "thread"]
                    .into_iter()
                    .filter(|name| names.split(',').any(|it| it == *name || it == "all"))
                {
                    let option = format!("-fsanitize={name}");
                    dialect.retain(|it| *it != option);
                    dialect.extend((switch == "-fsanitize").then_some(option));
                }
            }
            _ if is_among(&option, MACHINE_OPTIONS) => machine.push(option),
            _ if is_among(&option, DIALECT) || extension.is_some_and(|it| is_among(it, EXTENSIONS)) => {
                dialect.push(option)
            }
            _ => {}
        }
    }

    /// Adds another entry for the same file. The file is read as the first says.
    pub fn add_build(&mut self, other: Self) {
        if other != *self && !self.other_builds.contains(&other) {
            self.other_builds.push(other);
        }
    }

    /// What is read before the file. Other builds' macros stand in it as inactive code.
    pub fn directives(&self) -> String {
        let others = self.other_builds.iter().map(|other| in_another_build(&other.macros));
        let trigraphs = self.invocation.has_trigraphs().then(|| format!("#define {TRIGRAPHS}\n"));
        others.collect::<String>() + &self.macros + &trigraphs.unwrap_or_default() + &self.forced_includes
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
}

/// Directives that this build passes over, and that proofs must allow for.
pub fn in_another_build(directives: &str) -> String {
    format!("#ifdef __another_build__\n{directives}#endif\n")
}

/// For headers, `-isysroot` wins over `--sysroot`.
fn sysroot(arguments: &[String]) -> Option<&str> {
    let for_headers = arguments.iter().enumerate().rev().find_map(|(index, argument)| {
        match argument.strip_prefix("-isysroot")? {
            "" => arguments.get(index + 1).map(String::as_str),
            joined => Some(joined),
        }
    });
    for_headers
        .or_else(|| arguments.iter().rev().find_map(|it| it.strip_prefix("--sysroot=")))
        .filter(|it| !it.is_empty())
}

/// A file is sought in the working folder, and then as a quoted name.
fn forced_include(name: &str, folder: &Path) -> String {
    let path = Some(folder.join(name))
        .filter(|path| path.is_file())
        .map_or_else(|| name.into(), |path| disk::normalise(&path));
    format!("#include \"{}\"\n", path.display())
}

fn first_line(text: &str) -> &str {
    text.split(['\n', '\r']).next().unwrap_or(text)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workspace::arguments::split;

    fn read(command: &str) -> Flags {
        let mut flags = Flags::default();
        flags.read(split(command), Path::new("/b"), Path::new("a.c"));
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
        assert_eq!(flags.invocation.dialect, ["-std=c99", "-pthread"]);
        assert_eq!(flags.invocation.machine, [""; 0]);
    }

    #[test]
    fn commands_for_windows() {
        let command = r#"C:\vc\cl.exe /I"a b\\" /DS=\"x\" src\a.c"#;
        assert_eq!(split(command), [r"C:\vc\cl.exe", r"/Ia b\", r#"/DS="x""#, r"src\a.c"]);
        assert_eq!(read(command).macros, "#define S \"x\"\n\n");
        for command in [
            "sccache cl.exe /DA",
            "clang --driver-mode=cl /D A /Users/me/a.c",
            "cl /MT /DA",
            "env X=1 ccache clang-cl -DA#1",
        ] {
            assert_eq!(read(command).macros, "#define A 1\n\n", "{command}");
        }
        assert_eq!(read("/opt/my.exec/gcc -DA='1 + 1'").macros, "#define A 1 + 1\n\n");
    }

    #[test]
    fn the_language_is_the_one_in_force_at_the_file() {
        let language =
            |command: &str| Flags::default().read(split(command), Path::new("/b"), Path::new("/b/a.c"));
        for command in ["gcc -c a.c -x c++", "gcc -x c++ -x none -c a.c", "g++ -xc a.c", "cl /TC a.c"] {
            assert_eq!(language(command), Language::C, "{command}");
        }
        for command in [
            "clang++-19 -c a.c",
            "ccache arm-none-eabi-g++ a.c",
            "gcc -x c++ a.c -x c",
            "cl a.c /TP",
            "cc --language=c++",
        ] {
            assert_eq!(language(command), Language::Other, "{command}");
        }
    }
}
