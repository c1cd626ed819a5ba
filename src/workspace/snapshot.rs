//! The project at one moment.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Warning;
use super::config::Config;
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
    pub(super) texts: FxHashMap<FileId, Arc<Text>>,
    pub(super) selected: Vec<PathBuf>,
    pub(super) config: Arc<Config>,
}

impl Snapshot {
    pub fn resolver(&self) -> Resolver {
        Resolver::new(self.program.clone(), self.models.clone())
    }

    /// For an open document, the very `Arc` that was set.
    pub fn text(&self, file: FileId) -> Option<&Arc<Text>> {
        self.texts.get(&file)
    }

    /// Whether the user wants to hear about this file.
    pub fn selects(&self, file: FileId) -> bool {
        let path = file.path();
        self.selected
            .iter()
            .any(|selected| path == selected || path.starts_with(selected) && !self.config.excludes(path))
    }
}
