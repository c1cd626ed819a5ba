//! Which compiler a command runs, judged by its name alone.

use std::path::PathBuf;

use crate::workspace::words::is_among;

/// Programs that run the rest of their command.
const LAUNCHERS: &str = "ccache sccache distcc icecc buildcache gomacc env nice time xcrun";
/// What stands before `-gcc` or `-clang` in the name of a compiler for this machine.
const WRAPPERS: &str = "musl afl hfuzz llvm";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Family {
    /// `cc`, which is whatever this machine has, and compilers that take GCC's options.
    #[default]
    Gcc,
    Clang,
    Msvc,
    ClangCl,
    Iar,
    /// Keil's Arm Compiler 5. Version 6 is Clang.
    Armcc,
    /// Keil's compiler for the 8051.
    C51,
    Sdcc,
    /// A script around some compiler for this machine.
    Script,
    Unknown,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Compiler {
    /// As the command has it.
    pub path: PathBuf,
    /// In lower case, without its folder and `.exe`.
    pub name: String,
    pub family: Family,
    /// The target that its name gives.
    pub triple: Option<String>,
    /// It takes `.c` files for C++.
    pub is_cpp: bool,
}

impl Compiler {
    /// Takes the program, and any launchers before it, off the front of a command.
    pub fn take(arguments: &mut Vec<String>) -> Self {
        let is_launcher = |word: &String| is_among(&name_of(word), LAUNCHERS) || word.contains('=');
        let programs = arguments.iter().take_while(|word| !word.starts_with(['-', '@']));
        let Some((index, program)) = programs.enumerate().find(|(_, word)| !is_launcher(word)) else {
            return Self::default();
        };
        let mut compiler = Self::named(program);
        arguments.drain(..=index);
        match arguments.iter().rev().find_map(|word| word.strip_prefix("--driver-mode=")) {
            Some("cl") => compiler.family = Family::ClangCl,
            Some("g++") => compiler.is_cpp = true,
            _ => {}
        }
        compiler
    }

    fn named(program: &str) -> Self {
        let name = name_of(program);
        let plain = name.trim_end_matches("-posix").trim_end_matches("-win32");
        let plain = plain.trim_end_matches(|it: char| it.is_ascii_digit() || it == '.' || it == '-');
        let (prefix, tool) =
            plain.rsplit_once('-').map_or((None, plain), |(prefix, tool)| (Some(prefix), tool));
        let own = |triple: &str| Some(triple.to_owned());
        let prefix = prefix.filter(|prefix| !is_among(prefix, WRAPPERS)).map(String::from);
        let (family, triple) = match (name.as_str(), tool) {
            ("c51" | "cx51", _) => (Family::C51, own("mcs51-none")),
            ("icc" | "icx", _) => (Family::Gcc, None),
            (_, "cl") if plain == "clang-cl" => (Family::ClangCl, None),
            ("cl", _) => (Family::Msvc, None),
            ("armcc", _) => (Family::Armcc, own("arm-none-eabi")),
            ("armclang", _) => (Family::Clang, own("arm-none-eabi")),
            ("sdcc", _) => (Family::Sdcc, own("mcs51-none")),
            (name, _) if let Some(processor) = name.strip_prefix("icc") => {
                (Family::Iar, Some(format!("{processor}-none-eabi")))
            }
            (_, "cc" | "gcc" | "c++" | "g++" | "c" | "tcc" | "mpicc") => (Family::Gcc, prefix),
            (_, "clang" | "clang++" | "zig") => (Family::Clang, prefix),
            (name, _) if name.starts_with("afl-") => (Family::Gcc, None),
            (name, _) if ["wrap", "gcc", "clang", ".sh", ".py"].iter().any(|sign| name.contains(sign)) => {
                (Family::Script, None)
            }
            _ => (Family::Unknown, None),
        };
        Self { path: program.into(), is_cpp: tool.ends_with("++"), name, family, triple }
    }

    /// Whether its options start with a slash.
    pub fn is_like_cl(&self) -> bool {
        matches!(self.family, Family::Msvc | Family::ClangCl)
    }
}

fn name_of(program: &str) -> String {
    let name = program.rsplit(['/', '\\']).next().unwrap_or(program).to_ascii_lowercase();
    name.trim_end_matches(".exe").trim_end_matches(".cmd").into()
}
