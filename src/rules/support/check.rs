//! Runs the rules.

use std::sync::Arc;

use super::definition::Check;
use super::facts::Facts;
use super::suppress::is_suppressed;
use super::{Finding, Rule};
use crate::liveness::ProgramLiveness;
use crate::ownership::Ownership;
use crate::source::{FileId, Location, Text};

/// What has been computed. A rule that needs something else does not run.
#[derive(Clone, Copy)]
pub struct Analyses<'a> {
    pub ownership: Option<&'a Ownership>,
    pub liveness: Option<&'a ProgramLiveness>,
}

/// The findings and advice in the definitions whose location is `wanted`, which the analyses must have
/// covered. They are sorted, and none is suppressed by a comment in the `text` of its file.
pub fn check(
    analyses: Analyses,
    wanted: impl Fn(Location) -> bool + Sync,
    text: impl Fn(FileId) -> Option<Arc<Text>>,
) -> Vec<Finding> {
    let facts = analyses.ownership.map(|ownership| Facts::new(ownership, &wanted, &text));
    let mut findings = Vec::new();
    for rule in Rule::ALL {
        match (&rule.definition().check, &facts, analyses.liveness) {
            (Check::Facts(check), Some(facts), _) => findings.extend(check(facts)),
            (Check::Events(_), Some(facts), _) => findings.extend(reported(rule, facts)),
            (&Check::Liveness(check), _, Some(liveness)) => {
                findings.extend(liveness.ask_each(&wanted, check, Finding::eq))
            }
            _ => {}
        }
    }
    findings.retain(|finding| text(finding.location.file).is_none_or(|text| !is_suppressed(finding, &text)));
    findings.sort();
    findings
}

/// What a rule's checker has reported.
fn reported(rule: Rule, facts: &Facts) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (id, analysis) in facts.functions() {
        for (_, report) in analysis.reports.iter().filter(|(code, _)| *code == rule.code()) {
            let mut finding = facts.finding(rule, id, report.span, report.message.clone());
            finding.trace.extend(
                report.trace.iter().map(|(span, message)| facts.narrator.step(id, *span, message.clone())),
            );
            findings.push(finding);
        }
    }
    findings
}
