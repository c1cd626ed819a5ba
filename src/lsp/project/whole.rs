//! The whole-program analysis, with its answers for the open files worked out in advance.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::budget::{Cancel, Cancelled};
use crate::ide::{Finding, Heap, HeapOptions, Hint};
use crate::source::{FileId, Location};
use crate::workspace::Snapshot;

#[derive(Clone)]
pub struct Whole {
    pub heap: Arc<Heap>,
    closed: Option<bool>,
    files: FxHashMap<FileId, Arc<FileAnswers>>,
}

pub struct FileAnswers {
    pub hints: Vec<Hint>,
    pub dead_stores: Vec<Finding>,
}

impl Whole {
    pub fn analyse(
        snapshot: &Snapshot,
        cancel: &Cancel,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<Self, Cancelled> {
        let options = HeapOptions { closed: snapshot.closed, ..HeapOptions::default() };
        let heap = Heap::analyse(snapshot.resolver(), options, cancel, progress)?;
        Ok(Self { heap: Arc::new(heap), closed: snapshot.closed, files: FxHashMap::default() })
    }

    /// Any change to any function can falsify any answer.
    pub fn holds_for(&self, snapshot: &Snapshot) -> bool {
        Arc::ptr_eq(self.heap.program(), &snapshot.program) && self.closed == snapshot.closed
    }

    pub fn answers(&self, file: FileId) -> Option<&FileAnswers> {
        self.files.get(&file).map(Arc::as_ref)
    }

    pub fn with_answers(mut self, files: &[FileId], cancel: &Cancel) -> Result<Self, Cancelled> {
        for &file in files {
            // Once cancelled, no function is wanted, and the partial answer is thrown away.
            let wanted = |location: Location| location.file == file && cancel.check().is_ok();
            self.files.entry(file).or_insert_with(|| {
                Arc::new(FileAnswers {
                    hints: self.heap.hints(wanted),
                    dead_stores: self.heap.findings(wanted),
                })
            });
            cancel.check()?;
        }
        Ok(self)
    }
}
