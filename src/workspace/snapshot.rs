//! The project at one moment.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::config::Config;
use super::tree::Tree;
use super::{Gaps, Purposes, Warning, disk, languages};
use crate::cache::{Cache, Digest};
use crate::ir::Program;
use crate::models::{Models, Resolver};
use crate::source::{FileId, Text};

/// Every unit in it was built from the texts in it.
pub struct Snapshot {
    /// The same `Arc` for as long as no unit changes.
    pub program: Arc<Program>,
    pub models: Models,
    /// Whether all callers are in `program`; `None` when only the code can tell.
    pub closed: Option<bool>,
    /// False when units that are out of date were left out.
    pub complete: bool,
    pub warnings: Vec<Warning>,
    pub purposes: Purposes,
    /// One for each unit that was read.
    pub gaps: Vec<Arc<Gaps>>,
    pub cache: Arc<Cache>,
    /// Of all that the units were built from. Only a snapshot of a whole project with a cache on disk has it.
    pub(super) units_digest: Option<Digest>,
    pub(super) texts: FxHashMap<FileId, Arc<Text>>,
    /// The headers that stand in for those of a build. They are not on disk, and are never reported on.
    pub(super) generated: Vec<FileId>,
    pub(super) selected: Vec<PathBuf>,
    pub(super) config: Arc<Config>,
    pub(super) tree: Arc<Tree>,
}

impl Snapshot {
    pub fn resolver(&self) -> Resolver {
        Resolver::new(self.program.clone(), self.models.clone())
    }

    /// The answer that an earlier run gave to a question about the same project, or else a new one. The question
    /// must cover whatever the answer reads besides the units, their texts and the configuration.
    pub fn remember<T: Serialize + DeserializeOwned>(
        &self,
        question: impl Serialize,
        answer: impl FnOnce() -> T,
    ) -> T {
        let Some(units) = self.units_digest else { return answer() };
        let mut generated = self.generated.clone();
        generated.sort_unstable();
        let selected: Vec<_> = self.selected.iter().map(|path| path.as_os_str().as_encoded_bytes()).collect();
        let key = Digest::of(&(question, units, self.config.digest, self.closed, generated, selected));
        self.cache.remember(key, answer)
    }

    /// All that were read.
    pub fn files(&self) -> impl Iterator<Item = FileId> {
        self.texts.keys().copied()
    }

    /// The project's own files that may name what its C declares, with those that no unit reads.
    pub fn own_sources(&self) -> Vec<(FileId, Arc<Text>)> {
        let is_own = |file: &FileId| self.purposes.is_inside(*file) && !self.generated.contains(file);
        let others =
            self.tree.files().filter(|path| languages::is_like_c(path)).map(|path| disk::file_id(&path));
        let mut files: Vec<_> = self.files().filter(is_own).chain(others).collect();
        files.sort_unstable();
        files.dedup();
        let text =
            |file| self.text(file).cloned().or_else(|| disk::read_text(file.path()).ok().map(Arc::new));
        files.into_iter().filter_map(|file| Some((file, text(file)?))).collect()
    }

    /// Of what `own_sources` and `has_package_file` read, which no unit depends on.
    pub fn tree_digest(&self) -> Digest {
        let sources =
            self.own_sources().into_iter().map(|(file, text)| (file, Digest::of_bytes(text.as_bytes())));
        Digest::of(&(Vec::from_iter(sources), self.has_package_file()))
    }

    /// Whether the project installs a library, as a template for `pkg-config` shows.
    pub fn has_package_file(&self) -> bool {
        self.tree.files().any(|path| path.file_name().is_some_and(|it| it.to_string_lossy().contains(".pc.")))
    }

    /// The baseline that `heaplive.toml` names.
    pub fn baseline(&self) -> Option<&Path> {
        self.config.baseline.as_deref()
    }

    /// For an open document, the very `Arc` that was set.
    pub fn text(&self, file: FileId) -> Option<&Arc<Text>> {
        self.texts.get(&file)
    }

    /// Whether the disk has not been looked at since an earlier snapshot, so that only documents can differ.
    pub fn has_setup_of(&self, earlier: &Self) -> bool {
        Arc::ptr_eq(&self.config, &earlier.config)
    }

    /// The files whose texts differ in a later snapshot, with both texts. `None` if it lacks one.
    pub fn edits_until<'a>(&'a self, later: &'a Self) -> Option<Vec<(FileId, &'a Text, &'a Text)>> {
        let mut edits = Vec::new();
        for (&file, old) in &self.texts {
            let new = later.texts.get(&file)?;
            edits.extend((!Arc::ptr_eq(old, new) && ***old != ***new).then_some((file, &**old, &**new)));
        }
        Some(edits)
    }

    /// Whether the user wants to hear about this file.
    pub fn selects(&self, file: FileId) -> bool {
        let path = file.path();
        !self.generated.contains(&file)
            && self
                .selected
                .iter()
                .any(|selected| path == selected || path.starts_with(selected) && !self.config.excludes(path))
    }
}
