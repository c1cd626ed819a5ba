//! Loads the projects that a command's paths belong to, and runs the analyses on them.

use std::env;
use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::args::{FileLine, ProjectFlags, Variant};
use super::sources::{Sources, shown_path};
use super::{Error, Status, terminal, warnings};
use crate::budget::{Cancel, Cancelled};
use crate::cache;
use crate::ide::{self, Analysis, AnalysisHost, Heap};
use crate::ir::FuncId;
use crate::source::{FileId, Location, Text};
use crate::workspace::{self, Options, Scope, Snapshot, Warning, WarningKind, Workspace};

pub struct Project {
    pub workspace: Workspace,
    pub snapshot: Arc<Snapshot>,
    host: AnalysisHost,
    /// The paths on the command line.
    pub named: Vec<FileId>,
    /// The texts that stand in for those on disk.
    pretended: FxHashMap<FileId, Arc<Text>>,
}

/// They last until the process ends, which frees them much faster than dropping would. Dropping this only
/// writes their caches.
pub struct Projects(&'static mut [Project]);

impl Deref for Projects {
    type Target = [Project];

    fn deref(&self) -> &[Project] {
        self.0
    }
}

impl DerefMut for Projects {
    fn deref_mut(&mut self) -> &mut [Project] {
        self.0
    }
}

impl Drop for Projects {
    fn drop(&mut self) {
        for project in self.iter() {
            project.snapshot.cache.flush();
        }
    }
}

pub fn options(flags: &ProjectFlags) -> Options {
    let (database, include, defines) = (flags.database.clone(), flags.include.clone(), flags.define.clone());
    // What is traced, or is switched off to see the effect, must be run.
    let is_observed = ["HEAPLIVE_LOG", "HEAPLIVE_DISABLE"]
        .iter()
        .any(|it| env::var_os(it).is_some_and(|it| !it.is_empty()));
    let cache = cache::Folder::of_user().filter(|_| !flags.no_cache && !is_observed);
    Options { database, include, defines, cache, ..Options::default() }
}

/// One project for each root that the paths lie under, with its warnings printed.
pub fn load(paths: &[PathBuf], flags: &ProjectFlags) -> Result<Projects, Error> {
    load_with(paths, &options(flags))
}

/// For a command that shows the work itself.
pub fn load_uncached(paths: &[PathBuf], flags: &ProjectFlags) -> Result<Projects, Error> {
    load_with(paths, &Options { cache: None, ..options(flags) })
}

fn load_with(paths: &[PathBuf], options: &Options) -> Result<Projects, Error> {
    let workspaces = workspace::open_paths(paths, options)?;
    let projects =
        workspaces.into_iter().map(|workspace| Project::load(workspace, paths)).collect::<Vec<_>>().leak();
    for project in projects.iter() {
        warnings::print(project);
    }
    Ok(Projects(projects))
}

pub fn status(projects: &[Project]) -> Status {
    let refused =
        |project: &Project| project.snapshot.warnings.iter().any(|warning| project.is_error(warning));
    if projects.iter().any(refused) { Status::Error } else { Status::Clean }
}

/// What the paths in a baseline and in SARIF are relative to.
pub fn root(projects: &[Project]) -> &Path {
    projects.first().map_or(Path::new(""), |project| project.workspace.root())
}

pub fn text(projects: &[Project], file: FileId) -> Option<Arc<Text>> {
    projects.iter().find_map(|project| project.text(file))
}

/// A line, and the index of the project that has it.
pub fn locate(at: &FileLine, projects: &[Project]) -> Result<(usize, Location), String> {
    let file = workspace::file_id(&at.file);
    let mut texts =
        projects.iter().enumerate().filter_map(|(index, project)| Some((index, project.text(file)?)));
    let (index, text) = texts.next().ok_or("this is not a C file that the project compiles or includes")?;
    let span = text.line(at.line - 1).ok_or_else(|| {
        let last = text.line_number(text.trim_end().len() as u32);
        format!("the file has only {}", terminal::count(last as usize + 1, "line"))
    })?;
    Ok((index, Location { file, span }))
}

pub fn sources(projects: &[Project]) -> Sources<'_> {
    Sources::new(projects.iter().map(|project| &*project.snapshot).collect())
}

impl Project {
    fn load(mut workspace: Workspace, paths: &[PathBuf]) -> Self {
        let named = paths.iter().map(|path| workspace::file_id(path)).collect();
        let snapshot = read(&mut workspace);
        workspace.shrink();
        Self { host: AnalysisHost::default(), workspace, snapshot, named, pretended: FxHashMap::default() }
    }

    /// Takes in what has changed on disk.
    pub fn reload(&mut self) {
        self.workspace.check_disk();
        self.snapshot = read(&mut self.workspace);
    }

    /// From the next reload on, a file is taken to have this text.
    pub fn pretend(&mut self, file: FileId, text: Arc<Text>) {
        self.workspace.set_document(file, text.clone());
        self.pretended.insert(file, text);
    }

    /// Runs something on the project as it would be with these texts. No file is written.
    pub fn with_texts<T>(&mut self, texts: Vec<(FileId, Arc<Text>)>, run: impl FnOnce(&mut Self) -> T) -> T {
        for (file, text) in &texts {
            self.workspace.set_document(*file, Arc::clone(text));
        }
        let real = std::mem::replace(&mut self.snapshot, read(&mut self.workspace));
        let result = run(self);
        for (file, _) in texts {
            match self.pretended.get(&file) {
                Some(text) => self.workspace.set_document(file, text.clone()),
                None => self.workspace.close_document(file),
            }
        }
        self.snapshot = real;
        result
    }

    pub fn selects(&self, location: Location) -> bool {
        self.snapshot.selects(location.file)
    }

    pub fn text(&self, file: FileId) -> Option<Arc<Text>> {
        self.snapshot.text(file).cloned()
    }

    /// How many definitions were read, counted as a compiler would: one in a header counts for each unit
    /// that has a copy, and one in a system header for each selected unit that uses it.
    pub fn function_count(&self) -> usize {
        let program = &self.snapshot.program;
        let counts = |&id: &FuncId| match program.definition(id) {
            used if used.system => {
                used.function.flaw.is_none() && self.snapshot.selects(program.unit(id).file)
            }
            own => self.selects(own.location),
        };
        program.function_ids().filter(counts).count()
    }

    /// The ownership of the selected functions.
    pub fn analyse_ownership(&mut self) -> Analysis {
        let snapshot = self.snapshot.clone();
        self.analyse_ownership_of(|location| snapshot.selects(location.file))
    }

    /// That of every function, since a destructor or a member's users may lie anywhere.
    pub fn analyse_all_ownership(&mut self) -> Analysis {
        self.analyse_ownership_of(|_| true)
    }

    fn analyse_ownership_of(&mut self, wanted: impl Fn(Location) -> bool) -> Analysis {
        let (analysis, progress) = (Analysis::new(self.snapshot.clone()), terminal::progress("Checking"));
        to_the_end(|cancel| analysis.with_ownership(&mut self.host, wanted, cancel, progress))
    }

    pub fn analyse_heap(&self, variant: Variant) -> Arc<Heap> {
        let variant = match variant {
            Variant::A => ide::Variant::A,
            Variant::B => ide::Variant::B,
            Variant::C => ide::Variant::C,
            Variant::D => ide::Variant::D,
        };
        let progress = terminal::progress("Analysing");
        Arc::new(to_the_end(|cancel| Heap::analyse(&self.snapshot, variant, cancel, progress)))
    }

    /// The selected functions that are flawed, or that this analysis had to approximate.
    pub fn degraded(&self, heap: &Arc<Heap>) -> Vec<ide::Degraded> {
        Analysis::new(self.snapshot.clone())
            .with_heap(heap.clone())
            .degraded(|location| self.selects(location))
    }

    /// The warning as `file:line: message`.
    pub fn describe(&self, warning: &Warning) -> String {
        let line = warning.line.map(|line| format!(":{line}"));
        format!("{}{}: {}", shown_path(warning.file), line.unwrap_or_default(), warning.message)
    }

    /// A refused file must not pass for a clean one when the user asked for it, or for nothing else.
    pub fn is_error(&self, warning: &Warning) -> bool {
        warning.kind == WarningKind::Refused
            && self.snapshot.selects(warning.file)
            && (self.named.contains(&warning.file) || self.function_count() == 0)
    }
}

fn read(workspace: &mut Workspace) -> Arc<Snapshot> {
    to_the_end(|cancel| workspace.snapshot(Scope::Project, cancel, terminal::progress("Reading")))
}

fn to_the_end<T>(work: impl FnOnce(&Cancel) -> Result<T, Cancelled>) -> T {
    work(&Cancel::default()).expect("nothing else holds the flag that cancels")
}
