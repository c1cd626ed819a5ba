//! The findings of members and statics that one function leaves as another does not expect them.

use super::facts::Facts;
use super::{Finding, Priority, Rule};
use crate::ownership::{BreachKind, BrokenInvariant, RelianceKind};

/// Those that belong to a rule.
pub fn check(facts: &Facts, rule: Rule) -> Vec<Finding> {
    let broken = facts.ownership.broken_invariants().iter().filter(|it| facts.is_wanted(it.function));
    broken.filter(|it| rule_of(it) == rule).map(|it| finding(facts, it)).collect()
}

fn rule_of(broken: &BrokenInvariant) -> Rule {
    match (&broken.breach.kind, broken.reliances[0].1.kind) {
        (BreachKind::Overwritten, _) => Rule::Leak,
        (BreachKind::Dangling(_), RelianceKind::Releases { used: Some(_) }) => Rule::UseAfterFree,
        _ => Rule::DoubleFree,
    }
}

fn finding(facts: &Facts, broken: &BrokenInvariant) -> Finding {
    let BrokenInvariant { function: id, breach, reliances } = broken;
    let (narrator, rule, text) = (&facts.narrator, rule_of(broken), &breach.text);
    let other = facts.program().function(reliances[0].0).name;
    let (message, mut trace) = match &breach.kind {
        BreachKind::Dangling(returned) => {
            let mut trace = narrator.descent(*id, breach.site, "released here");
            trace.extend(narrator.decisions(*id, &breach.turns));
            trace.push(narrator.step(
                *id,
                *returned,
                format!("the function returns, and `{text}` still points to it"),
            ));
            let harm = if rule == Rule::UseAfterFree { "uses it" } else { "releases it again" };
            (format!("`{text}` is left pointing to a released block, and `{other}` {harm}"), trace)
        }
        BreachKind::Overwritten => {
            let step = format!("`{text}` gets a new block, but its old one is not released");
            (
                format!("`{text}` leaks when it is overwritten, if it is set already"),
                vec![narrator.step(*id, breach.site.span, step)],
            )
        }
        BreachKind::Twin(_, twin) => {
            let step = format!("`{text}` is given the block of `{twin}`");
            (
                format!("`{text}` and `{twin}` hold one block, and each is released"),
                vec![narrator.step(*id, breach.site.span, step)],
            )
        }
    };
    for &(relier, reliance) in reliances {
        trace.extend(match (reliance.kind, rule) {
            (RelianceKind::Releases { used: Some(site) }, Rule::UseAfterFree) => {
                narrator.descent(relier, site, "a later call uses it here")
            }
            (RelianceKind::FillsOnce, _) => {
                narrator.descent(relier, reliance.site, "an earlier call may have filled it here")
            }
            _ => narrator.descent(relier, reliance.site, "a later call releases it here"),
        });
    }
    let mut finding = facts.finding(rule, *id, breach.site.span, message);
    finding.trace = trace;
    let is_dangling = matches!(breach.kind, BreachKind::Dangling(_));
    finding.kinship.cause = is_dangling.then(|| facts.program().definition(*id).location);
    if breach.lacks_memory {
        finding.priority = Priority::Low;
    }
    finding
}
