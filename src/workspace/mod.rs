//! Project discovery, configuration, documents and units: all file access, and all mutable state.

mod arguments;
mod config;
mod context;
mod database;
mod disk;
mod error;
#[cfg(test)]
pub mod fixture;
mod flags;
mod gaps;
mod inputs;
mod installed;
mod languages;
mod layout;
mod load;
mod purpose;
mod root;
mod snapshot;
mod store;
mod stored;
mod target;
#[cfg(test)]
mod tests;
mod toolchain;
mod tree;
mod unconfigured;
mod unit;
mod warnings;
mod words;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use disk::{file_id, read_text, write_file};
pub use error::{Error, Warning, WarningKind};
pub use gaps::{Gaps, configure_command};
pub use purpose::{Purpose, Purposes};
pub use root::{find_root, open_paths, repository_root};
pub use snapshot::Snapshot;

use self::layout::{Layout, Request};
use self::load::Load;
use self::store::Store;
use self::toolchain::Toolchains;
use self::unit::Unit;
use crate::budget::{Cancel, Cancelled};
use crate::cache::{self, Cache, Digest};
use crate::ir::Program;
use crate::source::{FileId, Text};

/// What the command line or the editor's settings add to a project's own configuration.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// A compilation database, or its folder.
    pub database: Option<PathBuf>,
    pub include: Vec<PathBuf>,
    pub defines: Vec<String>,
    /// The compiler to ask for include folders and predefined macros, in place of `cc`.
    pub compiler: Option<PathBuf>,
    /// Where results are kept between runs, if anywhere.
    pub cache: Option<cache::Folder>,
}

/// Which units a snapshot waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Those that the open documents need. Others are in the snapshot if they are current.
    Open,
    Project,
}

pub struct Workspace {
    request: Request,
    store: Store,
    cache: Arc<Cache>,
    toolchains: Toolchains,
    /// `None` until the disk has been looked at, and when it must be looked at again.
    layout: Option<Layout>,
    units: BTreeMap<FileId, Unit>,
    program: Arc<Program>,
}

impl Workspace {
    /// Reads nothing until the first snapshot.
    pub fn new(root: &Path, options: Options) -> Self {
        let root = disk::normalise(root);
        Self {
            cache: Arc::new(Cache::open(options.cache.as_ref(), &root)),
            toolchains: Toolchains::new(options.compiler.clone()),
            request: Request { root, depth: None, selected: Vec::new(), options },
            store: Store::default(),
            layout: None,
            units: BTreeMap::new(),
            program: Arc::new(Program::link(Vec::new())),
        }
    }

    /// A workspace with no folder, which holds only the documents that are opened in it.
    pub fn detached(options: Options) -> Self {
        let mut workspace = Self::new(Path::new(std::path::MAIN_SEPARATOR_STR), options);
        workspace.request.depth = Some(0);
        workspace
    }

    pub fn root(&self) -> &Path {
        &self.request.root
    }

    /// Opens a document, or gives it a new text. It hides the file on disk, and is always analysed.
    pub fn set_document(&mut self, file: FileId, text: Arc<Text>) {
        self.change_document(file, Some(text));
    }

    pub fn close_document(&mut self, file: FileId) {
        self.change_document(file, None);
        if let Some(unit) = self.units.get_mut(&file) {
            unit.shrink();
        }
    }

    pub fn cache(&self) -> &Arc<Cache> {
        &self.cache
    }

    /// Drops what only makes the reading of more units quicker.
    pub fn shrink(&mut self) {
        self.store.forget_segments();
        for (_, unit) in self.units.iter_mut().filter(|(file, _)| !self.store.is_open(**file)) {
            unit.keep_only_code();
        }
    }

    /// Makes the next snapshot look for files that were changed, added or removed.
    pub fn check_disk(&mut self) {
        self.layout = None;
    }

    /// Brings the project up to date, on rayon's current pool. `progress` is told how many units are
    /// done, and of how many. Units that were finished before a cancellation are kept.
    pub fn snapshot(
        &mut self,
        scope: Scope,
        cancel: &Cancel,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<Arc<Snapshot>, Cancelled> {
        let (named, selected) = (self.named_files(), self.selected_paths());
        let Self { request, store, cache, toolchains, layout, units, program } = self;
        let layout = layout.get_or_insert_with(|| rescan(request, store, toolchains, units));
        let mut load =
            Load { layout, units, store, cache, asked: &selected, toolchains, cancel, progress: &progress };
        match scope {
            Scope::Open => load.open_files(&named)?,
            Scope::Project => load.project(&named)?,
        }

        let complete = load.is_whole();
        let members: Vec<_> = load.members().into_iter().map(|(_, unit)| unit).collect();
        let foreign = load.foreign();
        let has_unread_code = load.layout.has_unread_code || load.omits_source() || !foreign.is_empty();
        let code: Vec<_> = members.iter().filter_map(|unit| unit.code().ok().cloned()).collect();
        let has_all_code = complete && code.len() == members.len();
        let gaps = members.iter().filter_map(|unit| unit.gaps().cloned()).collect();
        let is_named = scope == Scope::Project && cache.is_persistent();
        let digests = is_named.then(|| members.iter().map(|unit| unit.digest()).collect::<Vec<_>>());
        let mut warnings = warnings::of_units(members.into_iter(), store);
        let faults = layout.errors.iter().chain(&layout.warnings).chain(&toolchains.fault);
        warnings.extend(faults.map(|fault| fault.clone().warning(WarningKind::Configuration)));
        warnings.extend(warnings::left_out(&foreign));
        warnings.sort();
        if !code.iter().map(Arc::as_ptr).eq(program.units.iter().map(Arc::as_ptr)) {
            *program = Arc::new(Program::link(code));
        }
        let closed = layout.config.closed.or(has_unread_code.then_some(false));
        Ok(Arc::new(Snapshot {
            cache: cache.clone(),
            units_digest: digests.map(|digests| Digest::of(&digests)),
            program: program.clone(),
            models: layout.config.models.clone(),
            closed: if has_all_code { closed } else { Some(false) },
            complete,
            warnings,
            purposes: Purposes { root: request.root.clone() },
            gaps,
            texts: store.texts(),
            generated: store.generated().collect(),
            config: layout.config.clone(),
            tree: layout.tree.clone(),
            selected,
        }))
    }

    /// Saves a fixed text in the file's own encoding, unless the file is no longer `analysed`.
    pub fn write_back(&self, file: FileId, analysed: &Text, fixed: &str) -> Result<(), Error> {
        disk::write_back(file.path(), analysed, fixed)
    }

    fn change_document(&mut self, file: FileId, text: Option<Arc<Text>>) {
        let opens_or_closes = text.is_none() || !self.store.is_open(file);
        if is_configuration(file) || opens_or_closes && !file.path().is_file() {
            self.check_disk();
        }
        if self.store.set_document(file, text) {
            for unit in self.units.values_mut() {
                unit.stale |= unit.inputs.consulted.contains(&file);
            }
        }
    }

    /// The files that are analysed whether or not the project lists them.
    fn named_files(&self) -> BTreeSet<FileId> {
        let files = self.request.selected.iter().filter(|path| !path.is_dir()).map(|path| FileId::new(path));
        files.chain(self.store.documents().filter(|&file| !is_configuration(file))).collect()
    }

    fn selected_paths(&self) -> Vec<PathBuf> {
        if !self.request.selected.is_empty() {
            return self.request.selected.clone();
        }
        let outside = self.store.documents().map(FileId::path).filter(|path| !path.starts_with(self.root()));
        outside.map(PathBuf::from).chain([self.root().into()]).collect()
    }

    fn layout(&mut self) -> &Layout {
        self.layout.get_or_insert_with(|| {
            rescan(&self.request, &mut self.store, &mut self.toolchains, &mut self.units)
        })
    }
}

/// Looks at the disk, and marks the units that no longer match it.
fn rescan(
    request: &Request,
    store: &mut Store,
    toolchains: &mut Toolchains,
    units: &mut BTreeMap<FileId, Unit>,
) -> Layout {
    store.refresh();
    let mut layout = Layout::discover(request, store, toolchains);
    for (&file, unit) in units {
        let context = layout.context_of(file, toolchains);
        unit.stale |= context.flags != unit.context.flags
            || context.doubt != unit.context.doubt
            || !unit.inputs.hold(&context, store);
        unit.context = context;
    }
    layout
}

fn is_configuration(file: FileId) -> bool {
    file.path().ends_with(config::FILE_NAME) || file.path().extension().is_some_and(|it| it == "models")
}
