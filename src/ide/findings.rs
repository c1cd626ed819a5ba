//! Runs the rules on whatever has been analysed.

use super::{Analysis, Finding, Heap};
use crate::rules::{self, is_suppressed};
use crate::source::Location;

impl Analysis {
    /// The findings in the definitions whose location is `wanted`, with advice or without. They are
    /// sorted, and none is suppressed by a comment.
    pub fn findings(&self, wanted: impl Fn(Location) -> bool + Sync, advice: bool) -> Vec<Finding> {
        let mut findings = Vec::new();
        if let Some(ownership) = &self.ownership {
            findings.extend(rules::check_ownership(ownership, &self.snapshot, &wanted));
            if advice {
                findings.extend(self.advice.findings(ownership, &self.snapshot, &wanted));
            }
        }
        if let Some(heap) = self.heap.as_ref().filter(|_| advice) {
            findings.extend(heap.advice(&wanted));
        }
        if let Some(carried) = self.carried.as_ref().filter(|_| advice) {
            let earlier = carried.heap.advice(|location| carried.kept(location).is_some_and(&wanted));
            // Its edits and steps would have to move too.
            let plain =
                earlier.into_iter().filter(|finding| finding.fix.is_none() && finding.trace.is_empty());
            findings.extend(
                plain.map(|finding| Finding { location: carried.forward(finding.location), ..finding }),
            );
        }
        findings.retain(|finding| {
            let text = self.snapshot.text(finding.location.file);
            (advice || !finding.rule.is_advice()) && text.is_none_or(|text| !is_suppressed(finding, text))
        });
        findings.sort();
        findings
    }
}

impl Heap {
    /// What the rules on liveness find. Comments do not suppress it yet.
    pub fn advice(&self, wanted: impl Fn(Location) -> bool + Sync) -> Vec<Finding> {
        self.ask_each(&self.findings, wanted, rules::check_liveness, Finding::eq)
    }
}
