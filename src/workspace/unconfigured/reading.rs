//! What the readers of build scripts share: what they may look at, and what they find.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::probe::Probe;
use crate::workspace::disk;
use crate::workspace::target::{Processor, System};

/// For one project. A step is about one command, or `BYTES_PER_STEP` of text that is made.
const MAX_STEPS: usize = 3_000_000;
const BYTES_PER_STEP: usize = 64;
const STEPS_PER_PROBE: usize = 1_000;
/// Of calls, included files and nested expressions.
const MAX_DEPTH: usize = 100;

pub struct Reading<'a> {
    pub root: &'a Path,
    /// The project's files, in order.
    pub files: &'a [PathBuf],
    pub probe: Probe<'a>,
    /// The options of each file that a build lists.
    pub sources: BTreeMap<PathBuf, Vec<String>>,
    /// The options of the other files in and below a folder.
    pub folders: BTreeMap<PathBuf, Vec<String>>,
    /// What a build would write.
    pub written: BTreeMap<PathBuf, String>,
    /// The scripts and templates that have been read.
    pub used: FxHashSet<PathBuf>,
    steps: usize,
    depth: usize,
}

impl<'a> Reading<'a> {
    pub fn new(root: &'a Path, files: &'a [PathBuf], probe: Probe<'a>) -> Self {
        let (sources, folders, written, used) = Default::default();
        Self { root, files, probe, sources, folders, written, used, steps: 0, depth: 0 }
    }

    pub fn start_project(&mut self) {
        (self.steps, self.depth) = (0, 0);
    }

    /// Counts a step that made some text, and says whether reading may go on.
    pub fn spend(&mut self, bytes: usize) -> bool {
        self.steps += 1 + bytes / BYTES_PER_STEP;
        self.steps < MAX_STEPS
    }

    pub fn spend_on_probe(&mut self) -> bool {
        self.spend(STEPS_PER_PROBE * BYTES_PER_STEP)
    }

    /// Goes one level deeper, if it may. `leave` must then follow.
    pub fn enter(&mut self) -> bool {
        let may = self.depth < MAX_DEPTH && self.spend(0);
        self.depth += usize::from(may);
        may
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }

    /// Only the project's own files are read, and those that the build has written.
    pub fn text(&mut self, path: &Path) -> Option<String> {
        if let Some(text) = self.written.get(&lexical(path)).cloned() {
            return self.spend(text.len()).then_some(text);
        }
        let path = Some(disk::normalise(path)).filter(|path| path.starts_with(self.root))?;
        let text = disk::read_text(&path).ok()?.replace("\r\n", "\n");
        self.used.insert(path);
        self.spend(text.len()).then_some(text)
    }

    /// The folder in which a build of the project in `folder` is taken to lie. It is never made.
    pub fn build_folder(folder: &Path) -> PathBuf {
        folder.join("<build>")
    }

    pub fn generate(&mut self, path: &Path, text: String) {
        self.written.insert(lexical(path), text);
    }

    /// A file that is built twice is read as it is first built.
    pub fn add_source(&mut self, file: &Path, options: &[String]) {
        let file = lexical(file);
        if let Some(folder) = file.parent().filter(|_| file.extension().is_some_and(|it| it == "c")) {
            self.add_folder(folder, options);
            self.sources.entry(file).or_insert_with(|| options.into());
        }
    }

    pub fn add_folder(&mut self, folder: &Path, options: &[String]) {
        self.folders.entry(folder.into()).or_insert_with(|| options.into());
    }

    /// The project's files that match a pattern with an absolute path.
    pub fn glob(&mut self, pattern: &str) -> Vec<String> {
        let pattern = slashed(&lexical(pattern.as_ref()));
        let Ok(glob) = globset::GlobBuilder::new(&pattern).literal_separator(true).build() else {
            return Vec::new();
        };
        let fixed = pattern.split(['*', '?', '[', '{']).next().and_then(|start| start.rsplit_once('/'));
        let folder = Path::new(fixed.map_or("", |(folder, _)| folder));
        let below = self.files[self.files.partition_point(|file| **file < *folder)..]
            .iter()
            .take_while(|it| it.starts_with(folder));
        let matcher = glob.compile_matcher();
        self.spend(below.clone().count() * BYTES_PER_STEP / 8);
        below.filter(|file| matcher.is_match(file)).map(|file| slashed(file)).collect()
    }

    /// As `uname -s` prints it.
    pub fn system_name(&self) -> &'static str {
        match self.probe.survey.toolchain.machine.system {
            System::Linux => "Linux",
            System::Darwin => "Darwin",
            System::Unix(mark) => mark.trim_matches('_'),
            System::Msvc | System::Mingw => "Windows",
            System::Bare | System::Other => "Generic",
        }
    }

    /// As `uname -m` prints it.
    pub fn processor_name(&self) -> &'static str {
        match self.probe.survey.toolchain.machine.processor {
            Processor::X86 => "i686",
            other => other.multiarch().map_or("unknown", |name| name.trim_end_matches('-')),
        }
    }
}

/// The options that say how text is preprocessed, each as one word with an absolute path. Code is read
/// as in a debug build.
pub fn relevant(options: &[String], folder: &Path) -> Vec<String> {
    let (mut kept, mut options) = (IndexSet::new(), options.iter());
    while let Some(option) = options.next() {
        let Some(start) = ["-D", "-U", "-I", "-isystem", "-iquote", "-include"]
            .into_iter()
            .find(|it| option.starts_with(it))
        else {
            kept.extend((option == "-pthread").then(|| option.clone()));
            continue;
        };
        let joined = Some(&option[start.len()..]).filter(|value| !value.is_empty());
        let Some(value) = joined.or_else(|| options.next().map(String::as_str)) else { break };
        let name = value.split(['=', '(']).next().unwrap_or(value);
        let is_name = !name.is_empty() && name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_');
        kept.extend(match start {
            "-D" | "-U" if !is_name || matches!(name, "NDEBUG" | "_FORTIFY_SOURCE") => None,
            "-D" | "-U" | "-include" => Some(format!("{start}{value}")),
            _ => Some(format!(
                "{}{}",
                if start == "-iquote" { start } else { "-I" },
                slashed(&lexical(&folder.join(value)))
            )),
        });
    }
    kept.into_iter().collect()
}

/// The words of a command, as a POSIX shell finds them, up to any quote that is left open.
pub fn split(command: &str) -> Vec<String> {
    shlex::Shlex::new(command).collect()
}

/// Without `.` and `..`, whether or not it exists.
pub fn lexical(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = plain.pop(),
            Component::CurDir => {}
            _ => plain.push(component),
        }
    }
    plain
}

/// As build scripts spell paths on every system.
pub fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

/// The macro that Autoconf names after a header, a function or a type.
pub fn macro_name(words: &str) -> String {
    let respell = |it: char| match it {
        '*' => 'P',
        _ if it.is_ascii_alphanumeric() => it.to_ascii_uppercase(),
        _ => '_',
    };
    words.trim().chars().map(respell).collect()
}
