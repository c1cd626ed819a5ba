//! Decides which units a snapshot needs, and builds those that are out of date.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::context::Context;
use super::layout::{Layout, is_c_file};
use super::store::Store;
use super::toolchain::Toolchains;
use super::unit::Unit;
use crate::budget::{Cancel, Cancelled};
use crate::cache::Cache;
use crate::source::FileId;

/// How many units that name an open file are tried, before waiting for the whole project.
const LIKELY_INCLUDERS: usize = 3;

/// One pass that brings units up to date.
pub struct Load<'a> {
    pub layout: &'a mut Layout,
    pub units: &'a mut BTreeMap<FileId, Unit>,
    pub store: &'a Store,
    pub cache: &'a Cache,
    /// The paths that the user asked about.
    pub asked: &'a [PathBuf],
    pub toolchains: &'a mut Toolchains,
    pub cancel: &'a Cancel,
    pub progress: &'a (dyn Fn(usize, usize) + Sync),
}

impl Load<'_> {
    /// Builds every unit, and each of the `named` files that no unit reads.
    pub fn project(&mut self, named: &BTreeSet<FileId>) -> Result<(), Cancelled> {
        self.build(self.layout.units.keys().copied().collect())?;
        self.strays(named)?;
        self.adopt_headers(|_| true)
    }

    /// Builds what the `open` files need: each one's own unit, or a unit that includes it.
    pub fn open_files(&mut self, open: &BTreeSet<FileId>) -> Result<(), Cancelled> {
        self.build(open.iter().copied().filter(|file| self.layout.units.contains_key(file)).collect())?;
        for &file in open {
            if self.is_settled(file) {
                continue;
            }
            for includer in self.likely_includers(file)? {
                self.build(vec![includer])?;
                if self.is_included(file) {
                    break;
                }
            }
        }
        // Until the project is read, a header that no unit is known to include may yet find one.
        let is_whole = self.is_whole();
        self.strays(&open.iter().copied().filter(|file| is_whole || is_c_file(file.path())).collect())?;
        self.adopt_headers(|header| open.contains(&header))
    }

    pub fn is_whole(&self) -> bool {
        self.layout.units.keys().all(|&file| self.is_current(file))
    }

    /// Whether the tree has a C file that the database does not list, and that no unit includes.
    pub fn omits_source(&self) -> bool {
        let listed = self.layout.units.keys().filter_map(|file| self.units.get(file));
        let included: FxHashSet<_> = listed.flat_map(|unit| &unit.inputs.source_files).collect();
        self.layout.unlisted.iter().any(|file| !included.contains(file))
    }

    /// The units for other systems. They stay if the user asks about one, or if nothing else would be left.
    pub fn foreign(&self) -> Vec<FileId> {
        let is_foreign = |(file, unit): &(&FileId, &Unit)| self.layout.is_foreign(**file, unit);
        let (foreign, native): (Vec<_>, Vec<_>) = self.units.iter().partition(is_foreign);
        let has_native = |path: &PathBuf| native.iter().any(|(file, _)| file.path().starts_with(path));
        let barren: Vec<_> =
            self.asked.iter().filter(|path| !foreign.is_empty() && !has_native(path)).collect();
        let is_wanted = |file: &FileId| {
            self.store.is_open(*file) || barren.iter().any(|path| file.path().starts_with(path))
        };
        foreign.into_iter().map(|(&file, _)| file).filter(|file| !is_wanted(file)).collect()
    }

    /// The current units, less the foreign ones, and those of files that make sense only where they are included.
    pub fn members(&self) -> Vec<(FileId, &Unit)> {
        let current = || self.units.iter().filter(|(file, unit)| unit.is_current(**file, self.store));
        let mut fragments = FxHashSet::from_iter(self.foreign());
        for (file, unit) in current() {
            // Of two files that include each other, the first stays.
            if !fragments.contains(file) {
                let included = unit.inputs.source_files.iter().copied();
                fragments
                    .extend(included.filter(|included| included != file && !self.stands_alone(*included)));
            }
        }
        current().filter(|(file, _)| !fragments.contains(file)).map(|(&file, unit)| (file, unit)).collect()
    }

    /// A unit leaves out the inline functions that it does not use. So that each is still analysed, the
    /// first unit that sees it adopts its header. Only the headers that are `due` change hands.
    fn adopt_headers(&mut self, due: impl Fn(FileId) -> bool) -> Result<(), Cancelled> {
        let mut seen = FxHashSet::default();
        let mut headers_of = |unit: &Unit| {
            let first_seen =
                unit.header_functions().filter(|&function| due(function.file) && seen.insert(function));
            let kept = unit.adopted().iter().copied().filter(|&header| !due(header));
            first_seen.map(|function| function.file).chain(kept).collect()
        };
        let adoptions: Vec<_> =
            self.members().into_iter().map(|(file, unit)| (file, headers_of(unit))).collect();
        let files = adoptions.iter().map(|&(file, _)| file).collect();
        for (file, headers) in adoptions {
            self.units.entry(file).and_modify(|unit| unit.adopt(headers));
        }
        self.build(files)
    }

    /// Reads on its own each of these files that nothing else reads, and drops other such units.
    fn strays(&mut self, named: &BTreeSet<FileId>) -> Result<(), Cancelled> {
        self.units.retain(|file, _| self.layout.units.contains_key(file) || named.contains(file));
        let mut strays: Vec<_> =
            named.iter().copied().filter(|file| !self.layout.units.contains_key(file)).collect();
        // Source files go first, since they may include the headers.
        let headers = strays.extract_if(.., |file| !is_c_file(file.path())).collect();
        for files in [strays, headers] {
            let (included, alone): (Vec<_>, _) =
                files.into_iter().partition(|&file| self.is_included_by_source(file));
            for file in included.iter() {
                self.units.remove(file);
            }
            self.build(alone)?;
        }
        Ok(())
    }

    fn is_current(&self, file: FileId) -> bool {
        self.units.get(&file).is_some_and(|unit| unit.is_current(file, self.store))
    }

    fn includers(&self, file: FileId) -> impl Iterator<Item = FileId> {
        let includes = move |unit: &Unit| unit.inputs.headers.contains(&file);
        self.units.iter().filter(move |(main, unit)| **main != file && includes(unit)).map(|(&main, _)| main)
    }

    fn is_included(&self, file: FileId) -> bool {
        self.includers(file).any(|main| self.is_current(main))
    }

    /// Whether a unit of the project includes `file` or, if that is a header, any source file does.
    fn is_included_by_source(&self, file: FileId) -> bool {
        let counts = |main: FileId| {
            self.layout.units.contains_key(&main) || is_c_file(main.path()) && !is_c_file(file.path())
        };
        self.includers(file).any(|main| counts(main) && self.is_current(main))
    }

    fn is_settled(&self, file: FileId) -> bool {
        self.is_current(file) && self.stands_alone(file) || self.is_included(file)
    }

    /// Whether a file is a translation unit in its own right, even if another includes it.
    fn stands_alone(&self, file: FileId) -> bool {
        if self.layout.listed.contains(&file) {
            return true;
        }
        self.units.get(&file).is_some_and(|unit| is_c_file(file.path()) && unit.is_self_contained())
    }

    /// The units that included `file` when last built, or else unbuilt ones whose text names it.
    fn likely_includers(&self, file: FileId) -> Result<Vec<FileId>, Cancelled> {
        let mut found: Vec<_> =
            self.includers(file).filter(|main| self.layout.units.contains_key(main)).collect();
        if found.is_empty() {
            let name = file.path().file_name().unwrap_or_default().to_string_lossy();
            let ends = [format!("{name}\""), format!("{name}>")];
            for &main in self.layout.units.keys().filter(|&&main| !self.is_current(main)) {
                self.cancel.check()?;
                if self
                    .store
                    .source(main)
                    .is_ok_and(|source| ends.iter().any(|end| source.text.contains(end)))
                {
                    found.push(main);
                }
            }
        }
        found.sort_by_key(|main| {
            let has_adopted = self.units.get(main).is_some_and(|unit| unit.adopted().contains(&file));
            (!has_adopted, !self.store.is_open(*main), main.path().file_stem() != file.path().file_stem())
        });
        found.truncate(LIKELY_INCLUDERS);
        Ok(found)
    }

    /// Units that were finished are kept, even if the rest are cancelled.
    fn build(&mut self, mut files: Vec<FileId>) -> Result<(), Cancelled> {
        files.retain(|&file| {
            !self.is_current(file) || self.store.is_open(file) && !self.units[&file].is_editable()
        });
        // The longest first, so that none is left to run alone at the end.
        files.sort_by_cached_key(|file| {
            std::cmp::Reverse(file.path().metadata().map_or(0, |file| file.len()))
        });
        let jobs: Vec<_> =
            files.into_iter().map(|file| (file, self.layout.context_of(file, self.toolchains))).collect();
        let (units, Self { store, cache, cancel, progress, .. }) = (&*self.units, &*self);
        let done = AtomicUsize::new(0);
        let build = |(file, context): &(FileId, Arc<Context>)| {
            let unit = Unit::build(*file, context, units.get(file), store, cache, cancel).ok()?;
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, jobs.len());
            Some((*file, unit))
        };
        let built: Vec<_> = match &jobs[..] {
            [] | [_] => jobs.iter().filter_map(build).collect(),
            _ => jobs.iter().par_bridge().filter_map(build).collect(),
        };
        let finished = built.len() == jobs.len();
        self.units.extend(built);
        if finished { Ok(()) } else { Err(Cancelled) }
    }
}
