//! The system's include folders and predefined macros, as the user's own compiler reports them.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Error, disk};
use crate::preprocess::{Source, fallback_macros};
use crate::source::{FileId, Text};

/// The tests that Clang and newer GCCs build in, and so do not list.
const UNLISTED_MACROS: &str = "
#if defined __clang__ || __GNUC__ >= 14
#define __has_feature(name) 0
#define __has_extension(name) 0
#endif
#ifdef __clang__
#define __has_warning(name) 0
#define __has_declspec_attribute(name) 0
#define __building_module(name) 0
#define __is_identifier(name) 1
#define __is_target_arch(name) 0
#define __is_target_vendor(name) 0
#define __is_target_os(name) 0
#define __is_target_environment(name) 0
#endif
";

#[derive(Clone)]
pub struct Toolchain {
    pub predefined: Arc<Source>,
    pub folders: Vec<PathBuf>,
    /// If not, the built-in headers stand in for those of the C library.
    pub has_library: bool,
}

/// Asks the compiler once for each dialect.
pub struct Toolchains {
    compiler: Option<PathBuf>,
    known: FxHashMap<Vec<String>, Toolchain>,
    /// Set when a compiler that the user named does not answer.
    pub fault: Option<Error>,
}

impl Toolchain {
    fn built_in() -> Self {
        Self { predefined: fallback_macros(), folders: Vec::new(), has_library: false }
    }
}

impl Toolchains {
    /// As on a machine that has no compiler.
    #[cfg(test)]
    pub fn built_in() -> Self {
        let mut toolchains = Self::new(None);
        toolchains.known.insert(Vec::new(), Toolchain::built_in());
        toolchains
    }

    pub fn new(compiler: Option<PathBuf>) -> Self {
        Self { compiler, known: FxHashMap::default(), fault: None }
    }

    pub fn get(&mut self, dialect: &[String]) -> Toolchain {
        if let Some(known) = self.known.get(dialect) {
            return known.clone();
        }
        let program = find_program(self.compiler.as_deref().unwrap_or(Path::new("cc")));
        let toolchain = match (program.and_then(|program| ask(&program, dialect)), dialect) {
            (Some(toolchain), _) => toolchain,
            // The project may be built with a newer compiler, whose options this one refuses.
            (None, [fewer @ .., _]) => self.get(fewer),
            (None, []) => {
                let message =
                    "this compiler does not answer, so built-in headers are used; check the setting";
                self.fault = self.compiler.as_ref().map(|compiler| Error::new(compiler, message));
                Toolchain::built_in()
            }
        };
        self.known.insert(dialect.into(), toolchain.clone());
        toolchain
    }
}

/// Relative entries of PATH are passed over: they would lead into the project.
fn find_program(name: &Path) -> Option<PathBuf> {
    if name.is_absolute() {
        return Some(name.into());
    }
    let folders = env::var_os("PATH")?;
    let candidates =
        env::split_paths(&folders).filter(|folder| folder.is_absolute()).map(|folder| folder.join(name));
    candidates
        .flat_map(|path| [path.with_added_extension(env::consts::EXE_EXTENSION), path])
        .find(|path| path.is_file())
}

fn ask(compiler: &Path, dialect: &[String]) -> Option<Toolchain> {
    let output = Command::new(compiler)
        .args(dialect)
        .args(["-E", "-dM", "-v", "-x", "c", "-"])
        .current_dir(compiler.parent()?)
        .env("LC_ALL", "C")
        .stdin(Stdio::null())
        .output()
        .ok()
        .filter(|output| output.status.success())?;
    let log = String::from_utf8_lossy(&output.stderr);
    let listed = log.lines().skip_while(|line| !line.starts_with("#include <...>")).skip(1);
    let folders: Vec<_> =
        listed.map_while(|line| line.strip_prefix(' ')).map(|line| disk::normalise(line.as_ref())).collect();
    let macros = Text::new(String::from_utf8_lossy(&output.stdout).into_owned() + UNLISTED_MACROS);
    Some(Toolchain {
        predefined: Arc::new(Source::new(FileId::new(Path::new("<predefined>")), Arc::new(macros))),
        has_library: folders.iter().any(|folder| folder.join("stdlib.h").is_file()),
        folders,
    })
}
