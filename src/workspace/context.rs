//! How the files that are built alike are preprocessed: their first macros, and their search path.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dashmap::DashMap;
use rustc_hash::FxBuildHasher;

use super::flags::Flags;
use super::store::Store;
use super::toolchain::{Toolchain, Toolchains};
use super::tree::Tree;
use super::unconfigured::Survey;
use super::{Error, disk};
use crate::preprocess::{Header, Include, Source};
use crate::source::{FileId, Text};

pub struct Context {
    pub flags: Flags,
    pub toolchain: Toolchain,
    /// Why types may not be laid out as the toolchain says.
    pub doubt: Option<Doubt>,
    /// One for each of the flags' other builds.
    pub other_builds: Vec<Context>,
    pub preludes: [Arc<Source>; 2],
    /// The search path. Quoted names are sought from its start, and angled ones from `first_angled`.
    folders: Vec<PathBuf>,
    first_angled: usize,
    first_system: usize,
    tree: Arc<Tree>,
    pub survey: Arc<Survey>,
    found: DashMap<Include, Option<Found>, FxBuildHasher>,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Doubt {
    /// With what shows it, in words for the user.
    Target(String),
    /// The file's entries have different layouts.
    TwoTargets,
    /// Most of the project's files have pointers of another size, and one analysis has one size.
    Minority,
}

#[derive(Clone, Copy)]
struct Found {
    file: FileId,
    system: bool,
    folder: Option<usize>,
}

impl Context {
    pub fn new(flags: Flags, toolchains: &mut Toolchains, tree: Arc<Tree>, survey: Arc<Survey>) -> Self {
        let toolchain = toolchains.get(&flags.invocation);
        let standard = if flags.no_standard_folders { &[][..] } else { &toolchain.folders };
        let system = distinct(flags.system.iter().chain(standard).chain(&flags.after), &[]);
        // As in GCC, `-I` does not move a system folder forward.
        let (quoted, include) = (distinct(&flags.quoted, &system), distinct(&flags.include, &system));
        let directives = Text::new(flags.directives());
        let command_line = Source::new(FileId::new(&tree.root.join("<command line>")), Arc::new(directives));
        let other = |flags: &Flags| Self::new(flags.clone(), toolchains, tree.clone(), survey.clone());
        let other_builds: Vec<_> = flags.other_builds.iter().map(other).collect();
        let disagreement = |other: &Self| {
            other.doubt.clone().or((other.toolchain.layout != toolchain.layout).then_some(Doubt::TwoTargets))
        };
        Self {
            doubt: toolchain
                .doubt
                .clone()
                .map(Doubt::Target)
                .or_else(|| other_builds.iter().find_map(disagreement)),
            other_builds,
            preludes: [toolchain.predefined.clone(), Arc::new(command_line)],
            first_angled: quoted.len(),
            first_system: quoted.len() + include.len(),
            folders: [quoted, include, system].concat(),
            toolchain,
            found: DashMap::default(),
            flags,
            tree,
            survey,
        }
    }

    /// An error is a header that exists and cannot be read.
    pub fn find(&self, include: &Include, store: &Store) -> Result<Option<Header>, Error> {
        let known = self.found.get(include).map(|found| *found);
        let found = known.unwrap_or_else(|| {
            let found = self.search(include, store);
            self.found.insert(*include, found);
            found
        });
        match found {
            Some(Found { file, system, folder }) => {
                Ok(Some(Header { source: store.source(file)?, system, folder }))
            }
            None => Ok(self.built_in(include)),
        }
    }

    fn built_in(&self, include: &Include) -> Option<Header> {
        self.toolchain.built_in(&include.name)
    }

    fn search(&self, include: &Include, store: &Store) -> Option<Found> {
        let (name, from) = (Path::new(include.name.as_str()), include.from.path());
        let own = |path: &Path| Some(Found { file: store.locate(path)?, system: false, folder: None });
        let has_own_folder = !self.flags.no_own_folder && include.from != self.preludes[1].file;
        if (!include.angled && has_own_folder || name.is_absolute())
            && let Some(found) = own(&from.with_file_name("").join(name))
        {
            return Some(found);
        }

        let first =
            include.after.map_or(if include.angled { self.first_angled } else { 0 }, |folder| folder + 1);
        let listed = |index: usize| {
            let file = store.locate(&self.folders[index].join(name))?;
            let system = index >= self.first_system || !self.tree.owns(file.path());
            Some(Found { file, system, folder: Some(index) })
        };
        let guesses = self.flags.guessed && include.after.is_none() && self.tree.holds(from);
        let guess = |path: &Path| own(path).filter(|found| found.file != include.from);
        let likely =
            || self.tree.likely_folders(from, include.angled).find_map(|folder| guess(&folder.join(name)));
        // A guarded header may name itself.
        let nearest = || {
            own(self
                .tree
                .nearest(name, from, self.toolchain.machine.system)
                .filter(|_| self.built_in(include).is_none())?)
        };
        (first..self.first_system)
            .find_map(listed)
            .or_else(|| guesses.then(likely)?)
            .or_else(|| (first.max(self.first_system)..self.folders.len()).find_map(listed))
            .or_else(|| guesses.then(nearest)?)
            .or_else(|| self.flags.guessed.then(|| self.in_packages(name, from, store))?)
    }

    fn in_packages(&self, name: &Path, from: &Path, store: &Store) -> Option<Found> {
        let folders = self.toolchain.is_this_machines.then(|| self.survey.packages().folders_for(from))?;
        let file = folders
            .iter()
            .find_map(|folder| store.locate(&folder.join(name)).filter(|file| file.path() != from))?;
        Some(Found { file, system: true, folder: None })
    }
}

/// The folders that are not among `others`, each once.
fn distinct<'a>(folders: impl IntoIterator<Item = &'a PathBuf>, others: &[PathBuf]) -> Vec<PathBuf> {
    let mut kept = Vec::new();
    for folder in folders.into_iter().map(|folder| disk::normalise(folder)) {
        if !kept.contains(&folder) && !others.contains(&folder) {
            kept.push(folder);
        }
    }
    kept
}
