//! What the rules about released blocks share.

use rustc_hash::FxHashSet;

use super::facts::{Facts, merge_origins};
use super::{Finding, Rule, invariants};
use crate::ownership::{Defect, DefectKind};

/// A finding for each misuse that `message` has words for. Only the first misuse after each release
/// counts, whichever rule it belongs to. `last_step` ends its trace.
pub fn check(
    facts: &Facts,
    rule: Rule,
    last_step: &str,
    message: impl Fn(&Defect) -> Option<String>,
) -> Vec<Finding> {
    let mut all = invariants::check(facts, rule);
    for (id, analysis) in facts.functions() {
        let (mut findings, mut seen) = (Vec::new(), FxHashSet::default());
        for defect in &analysis.defects {
            if let DefectKind::UseAfterFree { released, .. } | DefectKind::DoubleFree { released } =
                defect.kind
                && seen.insert(released.span)
                && let Some(message) = message(defect)
            {
                let mut finding = facts.defect(rule, id, defect, message);
                finding.trace.extend(facts.narrator.descent(id, released, "released here"));
                finding.trace.extend(facts.narrator.turns(id, defect));
                finding.trace.extend(facts.narrator.descent(id, defect.site, last_step));
                findings.push(finding);
            }
        }
        all.extend(merge_origins(findings));
    }
    all
}
