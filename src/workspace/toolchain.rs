//! A compiler's predefined macros, include folders and layout. For this machine, the user's own compiler
//! is asked; for any other they are worked out.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::installed::{self, find_program, is_library};
use super::target::{Invocation, Machine, Target};
use super::unconfigured::Survey;
use super::words::is_among;
use super::{Error, disk};
use crate::ir::{DataLayout, Enums};
use crate::preprocess::{Header, Source, fallback_header, is_freestanding};
use crate::source::{FileId, Text};

/// The tests that Clang and newer GCCs build in, and so do not list.
const UNLISTED_MACROS: &str = "
#if defined __clang__ || __GNUC__ >= 14
#define __has_feature(name) __feature_##name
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

/// The machine options that change predefined macros, and that `cc` is therefore given.
const PASSED_ON: &str = "-march=* -mcpu=* -f*signed-char -f*short-enums -fshort-wchar";

#[derive(Clone)]
pub struct Toolchain {
    pub predefined: Arc<Source>,
    pub folders: Vec<PathBuf>,
    /// If not, the built-in headers stand in for those of the C library.
    pub has_library: bool,
    /// Its C library is the one that is installed here.
    pub is_this_machines: bool,
    pub machine: Machine,
    pub layout: DataLayout,
    /// What shows that `layout` may be wrong, in words for the user.
    pub doubt: Option<String>,
    /// The options that `cc` does not take, and whose macros are therefore missing.
    pub refused: Vec<String>,
}

/// Asks the compiler once for each dialect.
pub struct Toolchains {
    compiler: Option<PathBuf>,
    answers: FxHashMap<Vec<String>, Option<Arc<Answer>>>,
    known: FxHashMap<Invocation, Toolchain>,
    /// One `Source` for each text, so that what was read after it is shared.
    sources: FxHashMap<String, Arc<Source>>,
    surveys: FxHashMap<Invocation, Arc<Survey>>,
    /// Set when a compiler that the user named does not answer.
    pub fault: Option<Error>,
}

/// What the user's compiler says of itself.
struct Answer {
    macros: String,
    folders: Vec<PathBuf>,
}

impl Toolchain {
    /// A stand-in for a header that is not found.
    pub fn built_in(&self, name: &str) -> Option<Header> {
        fallback_header(name).filter(|_| !self.has_library || is_freestanding(name))
    }
}

impl Toolchains {
    /// As on a machine that has no compiler.
    #[cfg(test)]
    pub fn built_in() -> Self {
        let mut toolchains = Self::new(None);
        toolchains.answers.insert(Vec::new(), None);
        toolchains
    }

    pub fn new(compiler: Option<PathBuf>) -> Self {
        let (answers, known, sources, surveys) = Default::default();
        Self { compiler, answers, known, sources, surveys, fault: None }
    }

    pub fn get(&mut self, invocation: &Invocation) -> Toolchain {
        if let Some(known) = self.known.get(invocation) {
            return known.clone();
        }
        let toolchain = self.work_out(invocation);
        self.known.insert(invocation.clone(), toolchain.clone());
        toolchain
    }

    pub fn survey(&mut self, invocation: &Invocation) -> Arc<Survey> {
        let toolchain = self.get(invocation);
        self.surveys.entry(invocation.clone()).or_insert_with(|| Arc::new(Survey::new(toolchain))).clone()
    }

    fn work_out(&mut self, invocation: &Invocation) -> Toolchain {
        let plain = self.answer(&[]);
        if plain.is_none() {
            let message = "this compiler does not answer, so built-in headers are used; check the setting";
            self.fault = self.compiler.as_ref().map(|compiler| Error::new(compiler, message));
        }
        let host = match &plain {
            Some(answer) => Machine::of_macros(|name| answer.value(name)),
            None => Machine::of_triple(&target_lexicon::HOST.to_string()),
        };
        let target = Target::new(invocation, host);
        let is_native = target.is_native(host);
        let (mut own, mut library) = (Vec::new(), installed::library_folders(&target, host));
        let (mut layout, mut refused) = (target.layout, Vec::new());
        let mut is_this_machines = false;
        let macros = match plain.filter(|_| is_native) {
            Some(plain) => {
                let answer = self.native_answer(invocation, &mut refused).unwrap_or(plain);
                let (first, rest) = answer.folders.iter().cloned().partition(|folder| is_compilers(folder));
                own = first;
                if library.is_empty() && invocation.sysroot.is_none() {
                    (library, is_this_machines) = (rest, true);
                }
                if answer.value("__ARM_SIZEOF_MINIMAL_ENUM") == Some("4") {
                    layout.enums = Enums::Wide;
                }
                answer.macros.clone() + &target.compiler_macros()
            }
            None => target.macros(),
        };
        // A compiler's headers go on to the library's, which the built-in ones do not allow for.
        let has_library = invocation.lacks_library || library.iter().any(|folder| is_library(folder));
        if own.is_empty() && has_library {
            own = installed::compiler_folders(&target);
        } else if !has_library {
            own.clear();
        }
        if invocation.lacks_library {
            library.clear();
        }
        if target.doubt.is_some() {
            refused.clear();
        }
        let source = |text: &String| {
            Arc::new(Source::new(FileId::new(Path::new("<predefined>")), Arc::new(Text::new(text.clone()))))
        };
        let predefined = self.sources.entry(macros + UNLISTED_MACROS).or_insert_with_key(source).clone();
        let (folders, machine) = ([own, library].concat(), target.machine);
        Toolchain {
            predefined,
            folders,
            has_library,
            is_this_machines,
            machine,
            layout,
            doubt: target.doubt,
            refused,
        }
    }

    /// The project may be built with a newer compiler, some of whose options this one refuses.
    fn native_answer(&mut self, invocation: &Invocation, refused: &mut Vec<String>) -> Option<Arc<Answer>> {
        let machine = invocation.machine.iter().filter(|option| is_among(option, PASSED_ON));
        let options: Vec<_> = machine.chain(&invocation.dialect).cloned().collect();
        self.answer(&options).or_else(|| {
            let mut taken = Vec::new();
            for option in options {
                // The name that C23 had before it was published.
                let spellings = [option.clone(), option.replace("c23", "c2x").replace("gnu23", "gnu2x")];
                match spellings.into_iter().find(|it| self.answer(std::slice::from_ref(it)).is_some()) {
                    Some(spelling) => taken.push(spelling),
                    None => refused.push(option),
                }
            }
            self.answer(&taken)
        })
    }

    fn answer(&mut self, options: &[String]) -> Option<Arc<Answer>> {
        let name = self.compiler.as_deref().unwrap_or(Path::new("cc"));
        let ask = || Some(Arc::new(Answer::ask(&find_program(name)?, options)?));
        self.answers.entry(options.into()).or_insert_with(ask).clone()
    }
}

impl Answer {
    fn ask(compiler: &Path, options: &[String]) -> Option<Self> {
        let output = Command::new(compiler)
            .args(options)
            .args(["-E", "-dM", "-v", "-x", "c", "-"])
            .current_dir(compiler.parent()?)
            .env("LC_ALL", "C")
            .stdin(Stdio::null())
            .output()
            .ok()
            .filter(|output| output.status.success())?;
        let log = String::from_utf8_lossy(&output.stderr);
        let listed = log.lines().skip_while(|line| !line.starts_with("#include <...>")).skip(1);
        let folders =
            listed.map_while(|line| line.strip_prefix(' ')).map(|line| disk::normalise(line.as_ref()));
        Some(Self { macros: String::from_utf8_lossy(&output.stdout).into(), folders: folders.collect() })
    }

    fn value(&self, name: &str) -> Option<&str> {
        self.macros
            .lines()
            .find_map(|line| line.strip_prefix("#define ")?.strip_prefix(name)?.strip_prefix(' '))
    }
}

/// Whether a folder holds the compiler's own headers, rather than the system's.
fn is_compilers(folder: &Path) -> bool {
    folder.ends_with("include-fixed") || folder.join("stdarg.h").is_file() && !is_library(folder)
}
