//! Findings that a project has accepted, so that only new ones are reported.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Finding;
use super::lines::line_at;
use crate::rules::Place;
use crate::source::{FileId, Text};

const VERSION: u64 = 1;

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Baseline {
    version: u64,
    findings: Vec<Entry>,
}

/// Holds no line number, so that it survives edits above the finding.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Entry {
    /// Relative to the project's root, with forward slashes.
    file: String,
    function: String,
    rule: String,
    message: String,
    /// The finding's line, with each run of white space made one space.
    code: String,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum BaselineError {
    #[error("the baseline is damaged ({0}); restore it, or delete it and write it again")]
    Damaged(String),
    #[error("the baseline has version {0}, and this release reads only version {VERSION}; upgrade heaplive")]
    Newer(u64),
}

type Likeness = fn(&Entry) -> [&str; 5];

/// From the strictest to the loosest: the line may be rewritten, the message reworded, the function
/// renamed or moved to another file, though only one of these at a time.
const LIKENESSES: [Likeness; 5] = [
    |entry| [&entry.rule, &entry.file, &entry.function, &entry.message, &entry.code],
    |entry| [&entry.rule, &entry.file, &entry.function, &entry.message, ""],
    |entry| [&entry.rule, &entry.file, &entry.function, "", &entry.code],
    |entry| [&entry.rule, &entry.file, "", &entry.message, &entry.code],
    |entry| [&entry.rule, "", &entry.function, &entry.message, &entry.code],
];

impl Baseline {
    pub fn new(findings: &[Finding], root: &Path, text: impl Fn(FileId) -> Option<Arc<Text>>) -> Self {
        let mut findings: Vec<_> = findings.iter().map(|it| entry(it, it.place(), root, &text)).collect();
        findings.sort();
        Self { version: VERSION, findings }
    }

    pub fn parse(json: &str) -> Result<Self, BaselineError> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u64,
        }
        let json = json.strip_prefix('\u{feff}').unwrap_or(json);
        let damaged = |error: serde_json::Error| BaselineError::Damaged(error.to_string());
        match serde_json::from_str::<Versioned>(json).map_err(damaged)?.version {
            VERSION => serde_json::from_str(json).map_err(damaged),
            0 => Err(BaselineError::Damaged("there is no version 0".into())),
            newer => Err(BaselineError::Newer(newer)),
        }
    }

    pub fn serialise(&self) -> String {
        serde_json::to_string_pretty(self).expect("strings and numbers serialise") + "\n"
    }

    /// The findings that are new. Each entry accounts for at most one.
    pub fn filter(
        &self,
        findings: Vec<Finding>,
        root: &Path,
        text: impl Fn(FileId) -> Option<Arc<Text>>,
    ) -> Vec<Finding> {
        let current: Vec<_> = findings.iter().map(|finding| aliases(finding, root, &text)).collect();
        let mut known = vec![false; current.len()];
        let mut unused: Vec<&Entry> = self.findings.iter().collect();
        for likeness in LIKENESSES {
            let mut alike: FxHashMap<_, Vec<&Entry>> = FxHashMap::default();
            for entry in unused {
                alike.entry(likeness(entry)).or_default().push(entry);
            }
            for (aliases, known) in current.iter().zip(&mut known).filter(|(_, known)| !**known) {
                *known =
                    aliases.iter().any(|entry| alike.get_mut(&likeness(entry)).and_then(Vec::pop).is_some());
            }
            unused = alike.into_values().flatten().collect();
            unused.sort();
        }
        findings.into_iter().zip(known).filter(|(_, known)| !known).map(|(finding, _)| finding).collect()
    }
}

/// The entries that may have been written for a finding: at any of its places, and by any release.
fn aliases(finding: &Finding, root: &Path, text: &impl Fn(FileId) -> Option<Arc<Text>>) -> Vec<Entry> {
    let renamed = |place| finding.kinship.defined_by.map(|function| Place { function, ..place });
    let places = finding.places().chain(finding.places().filter_map(renamed));
    places.map(|place| entry(finding, place, root, text)).collect()
}

fn entry(finding: &Finding, place: Place, root: &Path, text: &impl Fn(FileId) -> Option<Arc<Text>>) -> Entry {
    let path = place.location.file.path();
    let parts: Vec<_> =
        path.strip_prefix(root).unwrap_or(path).iter().map(|part| part.to_string_lossy()).collect();
    let text = text(place.location.file).unwrap_or_else(|| Arc::new(Text::new(String::new())));
    let words: Vec<_> = text[line_at(&text, place.location.span.start)].split_whitespace().collect();
    Entry {
        file: parts.join("/"),
        function: place.function.to_string(),
        rule: finding.rule.code().into(),
        message: finding.message.clone(),
        code: words.join(" "),
    }
}
