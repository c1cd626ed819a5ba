//! Checks the markers about findings, advice, fixes and contracts.

use super::case::{Place, Verdict};
use super::marker::{Detail, FindingClaim};
use super::{Case, Checked, Project, apply};
use crate::ide::{Finding, Fix, Rule, Variant};
use crate::source::Location;

pub fn check(case: &Case, project: &Project, verdict: &mut Verdict) {
    let checked = project.check();
    verdict.add_degraded(checked.degraded());
    // A case that speaks of one defect, or of one piece of advice, must speak of all.
    let speaks_of = |advice: bool| {
        case.findings.iter().any(|(_, claim)| match claim {
            FindingClaim::Finding(rule, _) => rule.is_advice() == advice,
            FindingClaim::NoFindings => !advice,
            FindingClaim::NoAdvice => advice,
            FindingClaim::CleanWith(_) | FindingClaim::Contract(_) => false,
        })
    };
    let mut unmarked = checked.findings.clone();
    if speaks_of(true) {
        let heap = project.heap(Variant::D);
        unmarked.extend(heap.advice(|_| true));
        verdict.add_degraded(heap.degraded(|_| true));
    }
    unmarked.retain(|finding| speaks_of(finding.rule.is_advice()));
    check_fixed_texts(case, project, &unmarked, verdict);

    for (place, claim) in &case.findings {
        let is_here = |location: Location| is_at(case, project, location, *place);
        let failures = match claim {
            FindingClaim::Finding(rule, details) => match take(&mut unmarked, *rule, is_here) {
                Some(finding) => wrong_details(project, &finding, details),
                None => vec![format!("no `{}` passes through this line", rule.code())],
            },
            FindingClaim::Contract(expected) => wrong_contract(&checked, is_here, expected),
            FindingClaim::CleanWith(flags) => {
                defects(&case.project(|file| &file.text, flags), &format!("with {flags}"), verdict)
            }
            FindingClaim::NoFindings | FindingClaim::NoAdvice => Vec::new(),
        };
        verdict.failures.extend(failures.iter().map(|it| format!("{}: {it}", case.describe(*place))));
    }
    verdict.failures.extend(unmarked.iter().map(|it| format!("unexpected {}", describe(project, it))));
}

fn is_at(case: &Case, project: &Project, location: Location, place: Place) -> bool {
    location.file == project.file(&case.files[place.file].name) && project.line_of(location) == place.line
}

/// Removes the first finding of a rule that stands here, or else the first whose trace comes here.
fn take(findings: &mut Vec<Finding>, rule: Rule, is_here: impl Fn(Location) -> bool) -> Option<Finding> {
    let stands = |it: &Finding| it.rule == rule && is_here(it.location);
    let passes = |it: &Finding| it.rule == rule && it.trace.iter().any(|step| is_here(step.location));
    let index = findings.iter().position(stands).or_else(|| findings.iter().position(passes))?;
    Some(findings.remove(index))
}

fn wrong_details(project: &Project, finding: &Finding, details: &[Detail]) -> Vec<String> {
    let (mut failures, mut steps) = (Vec::new(), Vec::new());
    let tier = finding.fix.as_ref().map_or("none", |remedy| remedy.safety());
    let titled = finding.fix.as_ref().map_or(tier.into(), |it| format!("{tier}: {}", it.fix.title));
    let review = finding.fix.as_ref().and_then(|remedy| remedy.review);
    let also: Vec<_> = finding.also.iter().map(|it| (project.line_of(it.location) + 1).to_string()).collect();
    for detail in details {
        match detail {
            Detail::Message(message) if *message != finding.message => {
                failures.push(format!("the message is: {}", finding.message));
            }
            Detail::Fix(fix) if fix != tier && *fix != titled => {
                failures.push(format!("the fix is {titled} ({review:?})"));
            }
            Detail::Review(part) if !review.is_some_and(|reason| reason.contains(part)) => {
                failures.push(format!("the reason for review is {review:?}"));
            }
            Detail::Also(lines) if *lines != also.join(", ") => {
                failures.push(format!("it is also at {also:?}"))
            }
            Detail::Priority(priority) if priority != finding.priority.code() => {
                failures.push(format!("the priority is {}", finding.priority.code()));
            }
            Detail::Step(step) => steps.push(step.as_str()),
            Detail::Message(_)
            | Detail::Fix(_)
            | Detail::Review(_)
            | Detail::Also(_)
            | Detail::Priority(_) => {}
        }
    }
    let trace: Vec<_> = finding.trace.iter().map(|it| format!("{}: {}", it.function, it.message)).collect();
    if !steps.is_empty() && steps != trace {
        failures.push(format!("the trace is {trace:#?}"));
    }
    failures
}

fn wrong_contract(checked: &Checked, is_here: impl Fn(Location) -> bool, expected: &str) -> Vec<String> {
    let program = &checked.snapshot.program;
    let name = |id| program.definition(id).locate(program.function(id).name_span);
    let Some(function) = program.function_ids().rfind(|&id| is_here(name(id))) else {
        return vec!["no function is defined on this line".into()];
    };
    let contract = checked
        .analysis
        .describe_ownership(function)
        .iter()
        .map(ToString::to_string)
        .collect::<Vec<_>>()
        .join(" ");
    if contract == expected { Vec::new() } else { vec![format!("the contract is: {contract}")] }
}

/// Where the case spells out its fixes, they must give just that text, and leave no defect.
fn check_fixed_texts(case: &Case, project: &Project, findings: &[Finding], verdict: &mut Verdict) {
    if case.files.iter().all(|file| file.fixed.is_none()) {
        return;
    }
    for file in &case.files {
        let edits = findings.iter().flat_map(|finding| &finding.fix).flat_map(|remedy| &remedy.fix.edits);
        let mut edits: Vec<_> =
            edits.filter(|it| it.location.file == project.file(&file.name)).cloned().collect();
        edits.sort_by_key(|edit| edit.location);
        let fixed = apply(&file.text, &Fix { title: String::new(), edits });
        if fixed != *file.fixed.as_ref().unwrap_or(&file.text) {
            verdict.failures.push(format!("the fixes make this of {}:\n{fixed}", file.name));
        }
    }
    let fixed = case.project(|file| file.fixed.as_ref().unwrap_or(&file.text), "");
    let left = defects(&fixed, "after the fixes", verdict);
    verdict.failures.extend(left);
}

/// Those of a variant of the case, which should have none.
fn defects(project: &Project, variant: &str, verdict: &mut Verdict) -> Vec<String> {
    let checked = project.check();
    verdict.add_degraded(checked.degraded());
    checked.defects().map(|finding| format!("{variant}, {}", describe(project, finding))).collect()
}

fn describe(project: &Project, finding: &Finding) -> String {
    let Finding { rule, function, message, location, .. } = finding;
    format!("{} in `{function}`, line {}: {message}", rule.code(), project.line_of(*location) + 1)
}
