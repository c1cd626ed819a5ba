//! The findings of a whole project, less those of its baseline.
//!
//! The open documents are checked after each edit. The other files are *surveyed* when typing pauses, and
//! their last findings stand meanwhile.

use std::path::Path;

use crate::ide::{Baseline, Finding};
use crate::source::FileId;
use crate::workspace::{self, Snapshot};

#[derive(Default)]
pub struct Findings {
    surveyed: Vec<Finding>,
    baseline: Option<Baseline>,
    /// Why the baseline that is named could not be read.
    pub baseline_fault: Option<String>,
}

impl Findings {
    pub fn read_baseline(&mut self, snapshot: &Snapshot) {
        let read = |file: &Path| {
            let text = workspace::read_text(file).map_err(|error| error.to_string())?;
            Baseline::parse(&text).map_err(|error| format!("{}: {error}", file.display()))
        };
        (self.baseline, self.baseline_fault) = match snapshot.baseline().map(read).transpose() {
            Ok(baseline) => (baseline, None),
            Err(fault) => (None, Some(fault)),
        };
    }

    pub fn set_surveyed(&mut self, findings: Vec<Finding>) {
        self.surveyed = findings;
    }

    /// Those of the open files, with the other files' last. None is grouped yet.
    pub fn with(
        &self,
        mut fresh: Vec<Finding>,
        open: &[FileId],
        root: Option<&Path>,
        snapshot: &Snapshot,
    ) -> Vec<Finding> {
        fresh.extend(self.surveyed.iter().filter(|finding| !open.contains(&finding.location.file)).cloned());
        match self.baseline.as_ref().zip(root) {
            Some((baseline, root)) => baseline.filter(fresh, root, |file| snapshot.text(file).cloned()),
            None => fresh,
        }
    }
}
