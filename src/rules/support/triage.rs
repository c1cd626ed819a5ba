//! One cause, one finding.
//!
//! Rules report each block by itself, and baselines, suppression comments and fixes work on that. Only what
//! is then left is grouped, for showing.

use indexmap::IndexMap;

use super::{Finding, Priority};
use crate::source::Name;

/// So many findings about one function are a pattern, if they are at most of its calls.
const MIN_RECURRENCES: usize = 4;
/// Things that one message names.
const MAX_NAMED: usize = 3;

/// Those of normal priority come first, and advice last.
pub fn triage(findings: Vec<Finding>) -> Vec<Finding> {
    let mut findings = by_variable(by_place(by_cause(by_suspect(findings))));
    findings.sort_by_key(|finding| (finding.rule.is_advice(), finding.priority, finding.location));
    findings
}

/// What recurs at most calls of a function says that the function is misread, or that the defect is in it.
fn by_suspect(findings: Vec<Finding>) -> Vec<Finding> {
    let mut groups: IndexMap<Option<(Name, usize)>, Vec<Finding>> = IndexMap::new();
    for finding in findings {
        groups.entry(finding.kinship.suspect).or_default().push(finding);
    }
    let mut all = Vec::new();
    for (suspect, mut group) in groups {
        let count = group.len();
        let Some((name, calls)) = suspect.filter(|&(_, calls)| count >= MIN_RECURRENCES && 2 * count > calls)
        else {
            all.append(&mut group);
            continue;
        };
        group.sort_by_key(|finding| (finding.priority, finding.location));
        let mut finding = merged(group);
        finding.message += &format!(", as at {count} of the {} calls of `{name}`", calls.max(count));
        (finding.priority, finding.kinship.loss) = (Priority::Low, None);
        all.push(finding);
    }
    all
}

fn by_cause(findings: Vec<Finding>) -> Vec<Finding> {
    let mut groups: IndexMap<_, Vec<Finding>> = IndexMap::new();
    for (index, finding) in findings.into_iter().enumerate() {
        groups
            .entry((finding.kinship.cause.ok_or(index), finding.rule, finding.priority))
            .or_default()
            .push(finding);
    }
    groups.into_values().map(merged).collect()
}

/// One clean-up mends the loss of all the blocks that one exit or one release loses.
fn by_place(findings: Vec<Finding>) -> Vec<Finding> {
    let (mut groups, mut all): (IndexMap<_, Vec<Finding>>, _) = (IndexMap::new(), Vec::new());
    for finding in findings {
        match &finding.kinship.loss {
            Some((_, how)) => groups.entry((finding.location, how.clone())).or_default().push(finding),
            None => all.push(finding),
        }
    }
    for ((_, how), mut group) in groups {
        group.sort_by_key(|finding| finding.priority);
        let mut lost: Vec<_> = group.iter().filter_map(|it| Some(it.kinship.loss.clone()?.0)).collect();
        let mut finding = merged(group);
        if lost.len() > MAX_NAMED {
            let rest = lost.drain(MAX_NAMED - 1..).count();
            lost.push(format!("{rest} more"));
        }
        if let [others @ .., last] = &lost[..]
            && !others.is_empty()
        {
            finding.message = format!("{} and {last} {how}", others.join(", "));
        }
        all.push(finding);
    }
    all
}

/// A function that says the same of one variable again and again, at low priority, has one habit.
fn by_variable(findings: Vec<Finding>) -> Vec<Finding> {
    let mut groups: IndexMap<_, Vec<Finding>> = IndexMap::new();
    for (index, finding) in findings.into_iter().enumerate() {
        let own = (finding.priority == Priority::Normal || finding.rule.is_advice()).then_some(index);
        groups
            .entry((own, finding.location.file, finding.function, finding.message.clone()))
            .or_default()
            .push(finding);
    }
    groups.into_values().map(merged).collect()
}

/// The first, with the places of the others.
fn merged(group: Vec<Finding>) -> Finding {
    let mut places: Vec<_> = group.iter().flat_map(Finding::places).collect();
    let first = group.into_iter().next().expect("a group has a member");
    places.sort_unstable();
    places.dedup();
    places.retain(|&place| place != first.place());
    Finding { also: places, ..first }
}
