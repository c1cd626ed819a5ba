//! The advice that rests on def-use chains. While the user types in a large project, it moves with the text, and only the
//! functions that are edited are looked at again.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::{Finding, Rule};
use crate::ownership::Ownership;
use crate::rules;
use crate::source::{FileId, Location, Span};
use crate::workspace::Snapshot;

/// A project with no more functions than this is looked at whole after each edit.
const MAX_FUNCTIONS_REDONE: usize = 100;

/// What was last found, for as long as a project lives.
#[derive(Default)]
pub(super) struct AdviceCache(Mutex<Option<Found>>);

struct Found {
    snapshot: Arc<Snapshot>,
    /// The files whose functions were looked at.
    files: Vec<FileId>,
    findings: Vec<Finding>,
}

/// The part of a file that differs between two texts.
#[derive(Clone, Copy)]
struct Change {
    old: Span,
    new: Span,
}

impl AdviceCache {
    pub fn findings(
        &self,
        ownership: &Ownership,
        snapshot: &Arc<Snapshot>,
        wanted: &dyn Fn(Location) -> bool,
    ) -> Vec<Finding> {
        let program = &snapshot.program;
        let mut files: Vec<_> =
            ownership.functions().iter().map(|&id| program.definition(id).location.file).collect();
        files.dedup();
        let is_large = program.function_ids().nth(MAX_FUNCTIONS_REDONE).is_some();
        let mut last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let earlier =
            last.take().filter(|it| is_large && it.snapshot.complete && snapshot.has_setup_of(&it.snapshot));
        let (findings, files) = match earlier
            .as_ref()
            .and_then(|it| Some((it, changes(&it.snapshot, snapshot)?)))
        {
            Some((earlier, changes)) => {
                let is_stale = |definition: Location| {
                    let is_edited = |it: &Change| definition.touches(Location { span: it.new, ..definition });
                    !earlier.files.contains(&definition.file)
                        || changes.get(&definition.file).is_some_and(is_edited)
                };
                let stale: Vec<_> = program
                    .function_ids()
                    .map(|id| program.definition(id).location)
                    .filter(|&it| is_stale(it))
                    .collect();
                let moved = earlier.findings.iter().filter_map(|finding| moved(finding, &changes, snapshot));
                let kept = moved.filter(|it| {
                    it.rule == Rule::UnreadMember || !stale.iter().any(|stale| stale.touches(it.location))
                });
                (kept.chain(rules::check_def_use(ownership, snapshot, &is_stale, false)).collect(), files)
            }
            None => (rules::check_def_use(ownership, snapshot, &|_| true, true), files),
        };
        let found = last.insert(Found { snapshot: snapshot.clone(), files, findings });
        found.findings.iter().filter(|finding| wanted(finding.location)).cloned().collect()
    }
}

fn changes(earlier: &Snapshot, now: &Snapshot) -> Option<FxHashMap<FileId, Change>> {
    let change = |(file, old, new): (FileId, &_, &_)| {
        let (old, new) = (str::as_bytes(old), str::as_bytes(new));
        let head = old.iter().zip(new).take_while(|(old, new)| old == new).count();
        let tail = old[head..]
            .iter()
            .rev()
            .zip(new[head..].iter().rev())
            .take_while(|(old, new)| old == new)
            .count();
        let [old, new] = [old, new].map(|text| Span::new(head as u32, (text.len() - tail) as u32));
        (file, Change { old, new })
    };
    Some(
        earlier
            .edits_until(now)?
            .into_iter()
            .map(|(file, old, new)| change((file, &**old, &**new)))
            .collect(),
    )
}

/// `None` if an edit touches one of its places, or may have added a read of its member.
fn moved(finding: &Finding, changes: &FxHashMap<FileId, Change>, now: &Snapshot) -> Option<Finding> {
    let mut finding = finding.clone();
    let steps = finding.trace.iter_mut().map(|step| &mut step.location);
    let edits = finding.fix.iter_mut().flat_map(|it| &mut it.fix.edits).map(|edit| &mut edit.location);
    for Location { file, span } in steps.chain(edits).chain([&mut finding.location]) {
        match changes.get(file) {
            Some(Change { old, new }) if span.start >= old.end => {
                *span = Span::new(span.start - old.end + new.end, span.end - old.end + new.end);
            }
            Some(Change { old, .. }) if span.end > old.start => return None,
            _ => {}
        }
    }
    if finding.rule == Rule::UnreadMember {
        let name = now.text(finding.location.file)?.get(finding.location.span.range())?;
        for (&file, Change { new, .. }) in changes {
            let text = now.text(file)?;
            let start = text.floor_char_boundary((new.start as usize).saturating_sub(name.len()));
            if text[start..text.ceil_char_boundary(new.end as usize + name.len())].contains(name) {
                return None;
            }
        }
    }
    Some(finding)
}
