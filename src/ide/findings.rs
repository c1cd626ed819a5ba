//! Runs the rules on whatever has been analysed.

use std::sync::Arc;

use super::Heap;
use crate::ownership::Ownership;
use crate::rules::{self, Analyses, Finding};
use crate::source::{FileId, Location, Text};

/// The findings and advice in the definitions whose location is `wanted`, which the last update must have
/// covered. The rules on liveness run only with a `heap`. Sorted, and less what comments suppress.
pub fn findings(
    ownership: &Ownership,
    heap: Option<&Heap>,
    wanted: impl Fn(Location) -> bool + Sync,
    text: impl Fn(FileId) -> Option<Arc<Text>>,
) -> Vec<Finding> {
    rules::check(Analyses { ownership: Some(ownership), liveness: heap.map(Heap::liveness) }, wanted, text)
}

impl Heap {
    /// What the rules on liveness alone find, to be kept while ownership is redone. Suppression comments
    /// are not applied.
    pub fn findings(&self, wanted: impl Fn(Location) -> bool + Sync) -> Vec<Finding> {
        rules::check(Analyses { ownership: None, liveness: Some(self.liveness()) }, wanted, |_| None)
    }
}
