//! Findings as text, and the summary that follows them.

use std::collections::BTreeMap;

use annotate_snippets::{Group, Level};

use super::check::Results;
use super::excerpt::{self, Mark};
use super::sources::Sources;
use super::terminal::{self, count};
use crate::ide::{Degraded, Finding, Priority, Rule, Step};

/// Other places that a finding names.
const MAX_PLACES: usize = 4;
/// Inactive code is mentioned from this share of the lines on.
const MIN_INACTIVE_PERCENT: u64 = 1;

/// A finding of low priority takes one line.
pub fn text(results: &Results, sources: &Sources) -> String {
    let mut output = String::new();
    let (low, normal): (Vec<_>, Vec<_>) =
        results.findings.iter().partition(|it| it.priority == Priority::Low);
    output.extend(normal.iter().map(|finding| excerpt::render(&describe(finding, sources))));
    if !low.is_empty() {
        output += "Of low priority:\n";
        output.extend(low.iter().map(|finding| line(finding, sources)));
        output.push('\n');
    }
    output + &summary(results) + &inactive(results) + &coverage(&results.degraded, sources)
}

/// As a compiler's messages are, so that an editor's list of errors can follow them.
pub fn concise(results: &Results, sources: &Sources) -> String {
    terminal::note(summary(results).trim_end().replace('\n', " "));
    results.findings.iter().map(|finding| line(finding, sources)).collect()
}

fn line(finding: &Finding, sources: &Sources) -> String {
    let (at, rule) = (sources.start(finding.location), finding.rule.code());
    terminal::printable(&format!("{}:{}:{}: {rule}: {}", at.file, at.line, at.column, finding.message)) + "\n"
}

/// The finding's own function comes first. Steps are numbered, since lines are shown in their order.
fn describe(finding: &Finding, sources: &Sources) -> Vec<Group<'static>> {
    let level = if finding.rule.is_advice() { Level::NOTE.with_name("advice") } else { Level::WARNING };
    let step_mark = |(index, step): (usize, &Step)| Mark {
        location: step.location,
        function: step.function,
        label: format!("{}. {}", index + 1, step.message),
        primary: step.location == finding.location,
    };
    let mut marks: Vec<Mark> = finding.trace.iter().enumerate().map(step_mark).collect();
    if !marks.iter().any(|mark| mark.primary) {
        let label = finding.message.clone();
        marks.push(Mark { location: finding.location, function: finding.function, label, primary: true });
    }
    marks.sort_by_key(|mark| !mark.primary);

    let title = level.primary_title(terminal::printable(&finding.message)).id(finding.rule.code());
    let fix = finding.fix.as_ref().filter(|_| !finding.rule.is_advice());
    let help = fix.map(|fix| Level::HELP.message(terminal::printable(&fix.describe())));
    let also = also(finding, sources).map(|places| Level::NOTE.message(terminal::printable(&places)));
    vec![title.elements(excerpt::snippets(&marks, sources)).elements(also).elements(help)]
}

fn also(finding: &Finding, sources: &Sources) -> Option<String> {
    let places = finding.also.iter().take(MAX_PLACES).map(|place| sources.start(place.location));
    let mut places: Vec<_> = places.map(|at| format!("{}:{}", at.file, at.line)).collect();
    places
        .extend(finding.also.len().checked_sub(MAX_PLACES + 1).map(|rest| format!("and {} more", rest + 1)));
    (!places.is_empty()).then(|| format!("also at {}", places.join(", ")))
}

fn inactive(results: &Results) -> String {
    let percent = 100 * results.inactive_lines / results.lines.max(1);
    if percent < MIN_INACTIVE_PERCENT {
        return String::new();
    }
    let lines = count(results.inactive_lines as usize, "line");
    format!("Not checked: {lines} under an inactive `#if`, or {percent}% of the C files.\n")
}

fn summary(results: &Results) -> String {
    let defects = results.defect_count();
    let mut line =
        format!("{} in {}", count(defects, "finding"), count(results.distinct_functions, "function"));
    if results.findings.len() > defects {
        line += &format!(", and {} of advice", count(results.findings.len() - defects, "piece"));
    }
    let remedies = results.findings.iter().filter_map(|finding| finding.fix.as_ref());
    let (safe, unproved): (Vec<_>, Vec<_>) = remedies.partition(|remedy| remedy.review.is_none());
    line.push('.');
    let mut rules: BTreeMap<Rule, usize> = BTreeMap::new();
    for finding in &results.findings {
        *rules.entry(finding.rule).or_default() += 1;
    }
    if results.findings.len() > 1 {
        let counts: Vec<_> = rules.iter().map(|(rule, count)| format!("{} {count}", rule.code())).collect();
        line += &format!(" By rule: {}.", counts.join(", "));
    }
    match results.findings.iter().filter(|it| it.priority == Priority::Low && !it.rule.is_advice()).count() {
        0 => {}
        low => line += &format!(" Of low priority: {low}."),
    }
    if !safe.is_empty() {
        line += &format!(" `--fix` repairs {}.", safe.len());
    }
    match unproved.len() {
        0 => line + "\n",
        1 => line + " 1 fix needs review, and `--unsafe-fixes` applies it.\n",
        many => format!("{line} {many} fixes need review, and `--unsafe-fixes` applies them.\n"),
    }
}

/// Names the first few functions that were not fully analysed.
pub fn coverage(degraded: &[Degraded], sources: &Sources) -> String {
    const NAMED: usize = 3;
    if degraded.is_empty() {
        return String::new();
    }
    let mut text = format!("{} could not be analysed in full:\n", count(degraded.len(), "function"));
    for Degraded { location, function, detail, .. } in degraded.iter().take(NAMED) {
        let place = sources.start(*location);
        text += &terminal::printable(&format!("  {}:{}: `{function}`: {detail}", place.file, place.line));
        text.push('\n');
    }
    if degraded.len() > NAMED {
        text += &format!("  and {} more, which `--format json` lists\n", degraded.len() - NAMED);
    }
    text
}
