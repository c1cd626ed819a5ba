//! Runs the rules.

use super::definition::Check;
use super::facts::Facts;
use super::{Finding, Rule};
use crate::liveness::FunctionQuery;
use crate::ownership::Ownership;
use crate::source::Location;
use crate::workspace::Snapshot;

/// What the rules on ownership find in the definitions whose location is `wanted`.
pub fn check_ownership(
    ownership: &Ownership,
    snapshot: &Snapshot,
    wanted: &dyn Fn(Location) -> bool,
) -> Vec<Finding> {
    let text = |file| snapshot.text(file).cloned();
    let facts = Facts::new(ownership, wanted, &text);
    let check = |rule: Rule| match rule.definition().check {
        Check::Facts(check) => check(&facts),
        Check::Events(_) => reported(rule, &facts),
        Check::Liveness(_) => Vec::new(),
    };
    Rule::ALL.into_iter().flat_map(check).collect()
}

/// What the rules on liveness find in one function.
pub fn check_liveness(query: &mut FunctionQuery) -> Vec<Finding> {
    let check = |rule: Rule| match rule.definition().check {
        Check::Liveness(check) => check(query),
        Check::Facts(_) | Check::Events(_) => Vec::new(),
    };
    Rule::ALL.into_iter().flat_map(check).collect()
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
