//! The machine that a file is built for, as far as it decides how types are laid out.

use crate::preprocess::Source;

/// The options that change the size, the alignment or the place of something.
const LAYOUT_OPTIONS: &str = "-m16 -m31 -m32 -mx32 -mthumb -marm -mabi=ilp32* -mabi=32 -mabi=n32 -mabi=aapcs* \
    -fshort-enums -fshort-wchar -fpack-struct* -mms-bitfields -fms-layout -mlong-double-64 -mlong32 -mmcu=* \
    -mcpu=cortex-m* -mcpu=cortex-r* -march=armv4* -march=armv5* -march=armv6* -march=armv7* -march=rv32* \
    -march=i*86 -fsso-struct* -fms-extensions -fplan9-extensions -malign-power --driver-mode=cl -Zp*";

/// The processors whose Unix systems lay types out as x86-64 does.
const PROCESSORS: &str = "x86_64 amd64 aarch64 arm64 riscv64 loongarch64";
/// The words that mark another layout in the rest of a target's name.
const OTHER_SYSTEMS: &str = "w64 windows win32 mingw* msvc cygwin msys uefi *x32 *ilp32 none elf";
const COMPILERS: &str = "cc gcc clang tcc icc icx mpicc musl-gcc afl-* zig";
const LAUNCHERS: &str = "ccache sccache distcc icecc buildcache env";

/// What the compiler that is asked must predefine, where it defines the name at all.
const SIZES: [(&str, &str); 7] = [
    ("__SIZEOF_POINTER__", "8"),
    ("__SIZEOF_LONG__", "8"),
    ("__SIZEOF_INT__", "4"),
    ("__SIZEOF_WCHAR_T__", "4"),
    ("__SIZEOF_LONG_LONG__", "8"),
    ("__SIZEOF_DOUBLE__", "8"),
    ("__CHAR_BIT__", "8"),
];

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Target {
    /// A 64-bit Unix, which is what lowering lays types out for.
    #[default]
    Supported,
    /// With what shows it, in words for the user.
    Unsupported(String),
}

impl Target {
    /// What a command's program and options say. Nothing is run.
    pub fn of_command(arguments: &[String]) -> Self {
        let mut options = arguments.iter().map(String::as_str).peekable();
        let mut programs = std::iter::from_fn(|| options.next_if(|word| !word.starts_with('-')).map(stem));
        let compiler = programs.find(|program| !is_among(program, LAUNCHERS) && !program.contains('='));
        if let Some(compiler) = compiler.filter(|compiler| !is_supported_compiler(compiler)) {
            return Self::Unsupported(format!("the compiler `{compiler}`"));
        }
        while let Some(option) = options.next() {
            let triple = match option {
                "-target" | "--target" | "-triple" | "-arch" => options.next(),
                _ => option.strip_prefix("--target="),
            };
            if let Some(triple) = triple.filter(|triple| !is_supported_triple(triple)) {
                return Self::Unsupported(format!("the target `{triple}`"));
            } else if is_among(option, LAYOUT_OPTIONS) {
                return Self::Unsupported(format!("the option `{option}`"));
            }
        }
        Self::Supported
    }

    /// What a compiler's predefined macros say.
    pub fn of_macros(predefined: &Source) -> Self {
        let definitions = predefined.text.lines().filter_map(|line| line.strip_prefix("#define "));
        let differs = |&(name, value): &(&str, &str)| {
            matches!(name, "_WIN32" | "__CYGWIN__")
                || SIZES.iter().any(|&(known, size)| name == known && value != size)
        };
        match definitions.filter_map(|definition| definition.split_once(' ')).find(differs) {
            Some((name, value)) => Self::Unsupported(format!("a compiler whose `{name}` is {value}")),
            None => Self::Supported,
        }
    }

    /// What a file is built for if it is built for both.
    pub fn and(self, other: Self) -> Self {
        if self == Self::Supported { other } else { self }
    }
}

fn stem(program: &str) -> String {
    let name = program.rsplit(['/', '\\']).next().unwrap_or(program);
    name.to_ascii_lowercase()
}

/// A known compiler, perhaps with a supported target before it and a version after it.
fn is_supported_compiler(name: &str) -> bool {
    let name = name.trim_end_matches(|it: char| it.is_ascii_digit() || it == '.' || it == '-');
    let is_known = |name| is_among(name, COMPILERS) || name == "c";
    is_known(name)
        || name.rsplit_once('-').is_some_and(|(triple, name)| is_known(name) && is_supported_triple(triple))
}

fn is_supported_triple(triple: &str) -> bool {
    let mut words = triple.split('-');
    words.next().is_some_and(|processor| is_among(processor, PROCESSORS))
        && !words.any(|word| is_among(word, OTHER_SYSTEMS))
}

/// A pattern may have one `*`, which stands for anything.
fn is_among(word: &str, patterns: &str) -> bool {
    patterns.split_whitespace().any(|pattern| match pattern.split_once('*') {
        Some((start, end)) => word.strip_prefix(start).is_some_and(|rest| rest.ends_with(end)),
        None => word == pattern,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workspace::flags::split;

    #[test]
    fn a_command_shows_its_target() {
        let supported = "cc -O2 -m64;/usr/bin/gcc-12 -march=native;ccache clang-19.1 -fno-short-enums;c99 -c;\
            x86_64-linux-gnu-gcc-12;clang --target=aarch64-linux-gnu;-DA -Ib;clang -arch arm64;env A=1 cc";
        for command in supported.split(';') {
            assert_eq!(Target::of_command(&split(command)), Target::Supported, "{command}");
        }
        let unsupported = "cc -m32;cc -mx32;gcc -c a.c -fshort-enums;cc -fpack-struct=2;cc -mms-bitfields;-m32;\
            clang -target arm-none-eabi;clang --target=x86_64-pc-windows-msvc;sccache cl.exe /c;iccarm;\
            arm-none-eabi-gcc;x86_64-w64-mingw32-gcc;clang-cl;x86_64-linux-gnux32-gcc;emcc;cc -march=i686";
        for command in unsupported.split(';') {
            assert_ne!(Target::of_command(&split(command)), Target::Supported, "{command}");
        }
    }
}
