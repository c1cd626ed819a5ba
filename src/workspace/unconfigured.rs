//! Stands in for a `configure` that was never run: what it would define, and find on this system.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::disk;
use super::store::Store;
use super::toolchain::Toolchain;
use crate::budget::Cancel;
use crate::preprocess::{Files, Header, Include, Source, TokenKind, preprocess};
use crate::source::{FileId, Text};

const BUILD_FILES: [&str; 5] = ["configure.ac", "configure.in", "meson.build", "CMakeLists.txt", "Makefile"];

/// Each macro, and the words in a build file that mean that it is defined.
const BUILD_MACROS: [(&str, &[&str]); 2] = [
    ("HAVE_CONFIG_H", &["-DHAVE_CONFIG_H", "_CONFIG_HEADER"]),
    ("_GNU_SOURCE", &["-D_GNU_SOURCE", "AC_GNU_SOURCE", "AC_USE_SYSTEM_EXTENSIONS"]),
];

/// The headers whose declarations count as what the system has.
const SURVEYED: &str = "arpa/inet ctype dirent dlfcn err errno fcntl fnmatch getopt glob grp iconv ifaddrs \
    inttypes langinfo libgen limits locale math netdb netinet/in poll pthread pwd regex setjmp signal stdarg \
    stdio stdlib string strings sys/file sys/ioctl sys/mman sys/random sys/resource sys/select sys/socket \
    sys/stat sys/statvfs sys/time sys/types sys/uio sys/un sys/utsname sys/wait syslog termios time unistd \
    utime wchar wctype";

const SIZES: [(u32, &str); 4] = [
    (1, "CHAR"),
    (2, "SHORT SHORT_INT"),
    (4, "INT UNSIGNED_INT FLOAT WCHAR_T PID_T"),
    (8, "LONG LONG_INT UNSIGNED_LONG LONG_LONG LONG_LONG_INT DOUBLE VOID_P VOIDP CHAR_P SIZE_T OFF_T TIME_T"),
];

/// The macros that the build files in `root` or its `src` define on every system, as for `-D`.
pub fn build_macros(root: &Path) -> Vec<String> {
    let paths = [root.into(), root.join("src")]
        .into_iter()
        .flat_map(|folder| BUILD_FILES.map(|name| folder.join(name)));
    let mut macros = Vec::new();
    for text in paths.filter_map(|path| disk::read_text(&path).ok()) {
        let lines =
            || text.lines().filter(|line| !line.trim_start().starts_with('#') && !line.starts_with("dnl"));
        let named = BUILD_MACROS
            .iter()
            .filter(|(_, signs)| lines().any(|line| signs.iter().any(|sign| line.contains(sign))));
        macros.extend(named.map(|(name, _)| name.to_string()));
        macros.extend(leading_definitions(lines()));
    }
    macros
}

/// The flags that Autoconf's `AC_DEFINE` sets before the script's first branch.
fn leading_definitions<'a>(lines: impl Iterator<Item = &'a str>) -> impl Iterator<Item = String> {
    let branches = |line: &str| {
        ["if ", "case ", "AS_IF", "AS_CASE", "AC_DEFUN"].iter().any(|start| line.starts_with(start))
    };
    lines.take_while(move |line| !branches(line)).filter_map(|line| {
        let mut arguments =
            line.strip_prefix("AC_DEFINE(")?.split([',', ')']).map(|word| word.trim_matches([' ', '[', ']']));
        let name = arguments.next()?;
        matches!(arguments.next(), Some("" | "1")).then(|| name.into())
    })
}

/// What the system has, under the names that Autoconf, CMake and Meson projects give it.
pub struct Survey {
    toolchain: Toolchain,
    /// Every name in the surveyed headers, in capitals.
    names: OnceLock<FxHashSet<String>>,
}

impl Survey {
    pub fn new(toolchain: Toolchain) -> Self {
        Self { toolchain, names: OnceLock::new() }
    }

    /// The value of a macro such as `HAVE_UNISTD_H`, `HAVE_STRDUP` or `SIZEOF_INT`.
    pub fn presume(&self, name: &str, store: &Store) -> Option<u32> {
        if let Some((_, ty)) = name.split_once("SIZEOF_") {
            return SIZES
                .iter()
                .find(|(_, types)| types.split(' ').any(|known| known == ty))
                .map(|&(size, _)| size);
        }
        let system = System { toolchain: &self.toolchain, store };
        let has = |name: &str| self.names.get_or_init(|| system.names()).contains(name);
        let found = match name.strip_prefix("HAVE_") {
            None => matches!(name, "STDC_HEADERS" | "TIME_WITH_SYS_TIME"),
            Some(thing) if let Some(header) = thing.strip_suffix("_H") => {
                let header = header.to_ascii_lowercase() + ".h";
                [header.replacen('_', "/", 1), header].iter().any(|name| system.header(name, 0).is_some())
            }
            // A struct, or a struct and its member.
            Some(thing) if let Some(words) = thing.strip_prefix("STRUCT_") => {
                has(words)
                    || words.match_indices('_').any(|(at, _)| has(&words[..at]) && has(&words[at + 1..]))
            }
            Some(thing) => has(thing.strip_prefix("DECL_").unwrap_or(thing)),
        };
        found.then_some(1)
    }
}

/// The system's headers alone.
struct System<'a> {
    toolchain: &'a Toolchain,
    store: &'a Store,
}

impl System<'_> {
    fn header(&self, name: &str, first_folder: usize) -> Option<Header> {
        let mut folders = self.toolchain.folders.iter().enumerate().skip(first_folder);
        let found = folders.find_map(|(index, folder)| {
            let source = self.store.source(self.store.locate(&folder.join(name))?).ok()?;
            Some(Header { source, system: true, folder: Some(index) })
        });
        found.or_else(|| self.toolchain.built_in(name))
    }

    fn names(&self) -> FxHashSet<String> {
        let includes: String = SURVEYED.split(' ').map(|name| format!("#include <{name}.h>\n")).collect();
        let text = Arc::new(Text::new(format!("#define _GNU_SOURCE\n{includes}")));
        let main = Arc::new(Source::new(FileId::new(Path::new("<survey>")), text));
        let expanded =
            preprocess(&main, std::slice::from_ref(&self.toolchain.predefined), self, &Cancel::default());
        let tokens = expanded.iter().flat_map(|expanded| &expanded.tokens);
        let declared = tokens.filter(|token| token.kind == TokenKind::Identifier).map(|token| &token.text);
        let macros = expanded.iter().flat_map(|expanded| expanded.macro_names.iter());
        declared.chain(macros).map(|name| name.to_ascii_uppercase()).collect()
    }
}

impl Files for System<'_> {
    fn find(&self, include: &Include) -> Option<Header> {
        self.header(&include.name, include.after.map_or(0, |folder| folder + 1))
    }
}
