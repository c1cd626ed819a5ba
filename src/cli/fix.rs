//! `heaplive check --fix`.
//!
//! A fix is proved safe only for the function as it was analysed. So each round applies at most one
//! to a function, and the next round analyses the result.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::Status;
use super::project::Project;
use super::terminal::{self, count};
use crate::report::{Edit, Finding};
use crate::source::FileId;

/// Bounds the work, should fixes keep uncovering new findings.
const MOST_ROUNDS: usize = 100;

#[derive(Default)]
struct Fixer {
    applied: Vec<Applied>,
    changed: BTreeSet<FileId>,
    unwritable: BTreeSet<FileId>,
}

/// A finding that has had its fix, and must not get it twice if it survives.
#[derive(PartialEq)]
struct Applied {
    file: FileId,
    /// Follows the finding through later edits.
    offset: u32,
    message: String,
}

/// Applies the fixes of what `find` reports, until there are none.
pub fn all(projects: &mut [Project], find: impl Fn(&mut Project) -> Vec<Finding>) -> Status {
    let mut fixer = Fixer::default();
    for project in projects {
        for _ in 0..MOST_ROUNDS {
            let findings = find(project);
            let round = fixer.choose(&findings);
            if round.is_empty() {
                break;
            }
            round.into_iter().for_each(|(file, findings)| fixer.apply(project, file, &findings));
            project.reload();
        }
    }
    let (findings, files) = (count(fixer.applied.len(), "finding"), count(fixer.changed.len(), "file"));
    terminal::note(format_args!("Fixed {findings} in {files}."));
    if fixer.unwritable.is_empty() { Status::Clean } else { Status::Error }
}

impl Fixer {
    fn choose<'a>(&self, findings: &'a [Finding]) -> BTreeMap<FileId, Vec<&'a Finding>> {
        let mut functions = FxHashSet::default();
        let mut round: BTreeMap<_, Vec<&Finding>> = BTreeMap::new();
        for finding in findings {
            // A file is replaced atomically, but two files are not.
            let Some(file) = only_file(edits(finding)) else { continue };
            let chosen = round.get(&file).map_or(&[][..], Vec::as_slice);
            if !self.unwritable.contains(&file)
                && !self.applied.contains(&Applied::from(finding))
                && !chosen.iter().any(|other| collide(edits(finding), edits(other)))
                && functions.insert((file, finding.function))
            {
                round.entry(file).or_default().push(finding);
            }
        }
        round
    }

    fn apply(&mut self, project: &mut Project, file: FileId, findings: &[&Finding]) {
        let text = project.text(file).expect("a fix is made from its file's text");
        let mut edits: Vec<&Edit> = findings.iter().flat_map(|finding| edits(finding)).collect();
        edits.sort_by_key(|edit| edit.location.span);
        if let Err(error) = project.workspace.write_back(file, &text, &edited(&text, &edits)) {
            terminal::error(error);
            self.unwritable.insert(file);
            return;
        }
        self.changed.insert(file);
        self.applied.extend(findings.iter().map(|&finding| Applied::from(finding)));
        for applied in self.applied.iter_mut().filter(|applied| applied.file == file) {
            applied.offset = moved(applied.offset, &edits);
        }
    }
}

impl From<&Finding> for Applied {
    fn from(finding: &Finding) -> Self {
        Self {
            file: finding.location.file,
            offset: finding.location.span.start,
            message: finding.message.clone(),
        }
    }
}

fn edits(finding: &Finding) -> &[Edit] {
    finding.fix.as_ref().map_or(&[], |fix| &fix.edits)
}

fn only_file(edits: &[Edit]) -> Option<FileId> {
    let file = edits.first()?.location.file;
    edits.iter().all(|edit| edit.location.file == file).then_some(file)
}

fn collide(these: &[Edit], those: &[Edit]) -> bool {
    let touch = |a: &Edit, b: &Edit| {
        a.location.span.start <= b.location.span.end && b.location.span.start <= a.location.span.end
    };
    these.iter().any(|a| those.iter().any(|b| touch(a, b)))
}

/// `edits` are in the order of the text.
fn edited(text: &str, edits: &[&Edit]) -> String {
    let mut result = String::with_capacity(text.len());
    let mut copied = 0;
    for edit in edits {
        let replaced = edit.location.span.range();
        result += &text[copied..replaced.start];
        result += &edit.text;
        copied = replaced.end;
    }
    result + &text[copied..]
}

fn moved(offset: u32, edits: &[&Edit]) -> u32 {
    let before = edits.iter().filter(|edit| edit.location.span.end <= offset);
    before.fold(offset, |offset, edit| {
        offset + edit.text.len() as u32 - edit.location.span.range().len() as u32
    })
}
