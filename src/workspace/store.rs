//! The current text of every file that has been read. An open document hides the file on disk.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use dashmap::DashMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::unconfigured::lexical;
use super::{Error, disk};
use crate::preprocess::Source;
use crate::source::{FileId, Text};

/// A file written this shortly before it was read may be written again with the same time stamp.
const CLOCK_RESOLUTION: Duration = Duration::from_secs(2);

/// A file keeps its `Arc<Source>` for as long as its text stays the same.
#[derive(Default)]
pub struct Store {
    documents: FxHashMap<FileId, Arc<Text>>,
    /// The headers that a build would write.
    generated: FxHashMap<FileId, Arc<Text>>,
    entries: DashMap<FileId, Entry, FxBuildHasher>,
    /// What each path that was tried leads to.
    paths: DashMap<PathBuf, Option<FileId>, FxBuildHasher>,
}

struct Entry {
    source: Result<Arc<Source>, Error>,
    /// `None` when only reading the file again can tell whether it changed.
    stamp: Option<Stamp>,
}

#[derive(PartialEq, Eq)]
struct Stamp {
    modified: SystemTime,
    length: u64,
}

impl Stamp {
    fn of(file: FileId) -> Option<Self> {
        let metadata = file.path().metadata().ok()?;
        let modified = metadata.modified().ok()?;
        (modified.elapsed().ok()? > CLOCK_RESOLUTION).then_some(Self { modified, length: metadata.len() })
    }
}

impl Store {
    pub fn source(&self, file: FileId) -> Result<Arc<Source>, Error> {
        if let Some(entry) = self.entries.get(&file) {
            return entry.source.clone();
        }
        let entry = self.read(file, None);
        self.entries.entry(file).or_insert(entry).source.clone()
    }

    /// The file that `path` names, unless it is a folder or missing.
    pub fn locate(&self, path: &Path) -> Option<FileId> {
        if let Some(known) = self.paths.get(path) {
            return *known;
        }
        let file = match path.metadata() {
            Ok(metadata) => (!metadata.is_dir()).then(|| disk::file_id(path)),
            Err(_) => self.unsaved_document(path).or_else(|| self.generated_header(path)),
        };
        self.paths.insert(path.into(), file);
        file
    }

    fn unsaved_document(&self, path: &Path) -> Option<FileId> {
        let mut alike = self.documents().filter(|file| file.path().file_name() == path.file_name());
        alike.find(|file| file.path() == disk::normalise(path))
    }

    fn generated_header(&self, path: &Path) -> Option<FileId> {
        let mut alike = self.generated().filter(|file| file.path().file_name() == path.file_name());
        alike.find(|file| file.path() == lexical(path))
    }

    pub fn generated(&self) -> impl Iterator<Item = FileId> {
        self.generated.keys().copied()
    }

    pub fn set_generated(&mut self, headers: &BTreeMap<PathBuf, String>) {
        let new = headers.iter().map(|(path, text)| (FileId::new(path), Arc::new(Text::new(text.clone()))));
        let old = std::mem::replace(&mut self.generated, new.collect());
        self.paths.retain(|_, file| file.is_some_and(|file| !old.contains_key(&file)));
        for file in old.into_keys().chain(self.generated()) {
            if let Some((_, old)) = self.entries.remove(&file) {
                self.entries.insert(file, self.read(file, old.source.as_ref().ok()));
            }
        }
    }

    pub fn documents(&self) -> impl Iterator<Item = FileId> {
        self.documents.keys().copied()
    }

    pub fn is_open(&self, file: FileId) -> bool {
        self.documents.contains_key(&file)
    }

    /// Opens, edits or closes a document. Returns whether the text of a file that was read changed.
    pub fn set_document(&mut self, file: FileId, text: Option<Arc<Text>>) -> bool {
        match text {
            Some(text) => self.documents.insert(file, text),
            None => self.documents.remove(&file),
        };
        let Some((_, old)) = self.entries.remove(&file) else { return false };
        let new = self.read(file, old.source.as_ref().ok());
        let changed = !is_same(&old.source, &new.source);
        self.entries.insert(file, new);
        changed
    }

    /// Forgets which files exist, and reads again those that changed on disk.
    pub fn refresh(&mut self) {
        self.paths.clear();
        for (file, old) in std::mem::take(&mut self.entries) {
            let unchanged = self.is_open(file) || old.stamp.is_some() && old.stamp == Stamp::of(file);
            self.entries
                .insert(file, if unchanged { old } else { self.read(file, old.source.as_ref().ok()) });
        }
    }

    pub fn forget_segments(&self) {
        for source in self.entries.iter().filter_map(|entry| entry.source.clone().ok()) {
            source.forget_segments();
        }
    }

    pub fn texts(&self) -> FxHashMap<FileId, Arc<Text>> {
        let read = self
            .entries
            .iter()
            .filter_map(|entry| Some((*entry.key(), entry.source.as_ref().ok()?.text.clone())));
        read.chain(self.documents.iter().map(|(&file, text)| (file, text.clone()))).collect()
    }

    fn read(&self, file: FileId, old: Option<&Arc<Source>>) -> Entry {
        let (stamp, text) = match self.documents.get(&file).or(self.generated.get(&file)) {
            Some(text) => (None, Ok(text.clone())),
            None => (Stamp::of(file), disk::read_text(file.path()).map(Arc::new)),
        };
        let stamp = stamp.filter(|_| text.is_ok());
        let source = text.map(|text| match old {
            Some(old) if **old.text == **text => old.clone(),
            _ => Arc::new(Source::new(file, text)),
        });
        Entry { source, stamp }
    }
}

/// Whether two readings of a file came out alike.
pub fn is_same(old: &Result<Arc<Source>, Error>, new: &Result<Arc<Source>, Error>) -> bool {
    old.as_ref().map(Arc::as_ptr) == new.as_ref().map(Arc::as_ptr)
}
