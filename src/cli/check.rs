//! `heaplive check`.

use std::path::Path;

use annotate_snippets::{Group, Level};

use super::args::{Check, CheckFormat, Variant};
use super::excerpt::{self, Mark};
use super::project::{self, Project};
use super::sources::Sources;
use super::terminal::{self, count};
use super::{Error, Outcome, Status, fix, json, sarif};
use crate::ide::{Baseline, Degraded, Finding, Step};
use crate::workspace;

/// What `check` has to say about all of its projects.
#[derive(Default)]
pub struct Results {
    pub findings: Vec<Finding>,
    pub functions: usize,
    pub degraded: Vec<Degraded>,
}

pub fn run(flags: &Check) -> Result<Outcome, Error> {
    // Both are read before the analysis, so that a bad one fails at once and is never overwritten.
    let baseline = flags.baseline.as_deref().map(read_baseline).transpose()?;
    flags.write_baseline.as_deref().filter(|file| has_contents(file)).map(read_baseline).transpose()?;

    let projects = project::load(&flags.selection.paths, &flags.project)?;
    let mut status = project::status(projects);
    if flags.fix || flags.unsafe_fixes {
        let unaccepted = |project: &Project, findings| {
            without_accepted(findings, baseline.as_ref(), std::slice::from_ref(project))
        };
        status = status.max(fix::all(projects, flags.unsafe_fixes, unaccepted));
    }
    let mut results = Results::default();
    for project in projects.iter_mut() {
        results.add(analyse(project, flags.advice));
    }
    let written =
        flags.write_baseline.as_deref().map(|file| write_baseline(file, &results.findings, projects));
    let baseline = baseline.or(written.transpose()?);
    results.findings = without_accepted(results.findings, baseline.as_ref(), projects);

    if results.defect_count() > 0 {
        status = status.max(Status::Findings);
    }
    let sources = project::sources(projects);
    let output = match flags.format {
        CheckFormat::Text => render(&results, &sources),
        CheckFormat::Json => json::check(&results, &sources),
        CheckFormat::Sarif => sarif::log(&results, projects),
    };
    Ok(Outcome { output, status })
}

/// Keeps the list sorted, with each function once, though several projects may share it.
pub fn add_degraded(all: &mut Vec<Degraded>, more: Vec<Degraded>) {
    all.extend(more);
    all.sort();
    all.dedup_by_key(|degraded| (degraded.location, degraded.function));
}

impl Results {
    fn add(&mut self, other: Self) {
        self.findings.extend(other.findings);
        self.findings.sort();
        self.findings.dedup();
        add_degraded(&mut self.degraded, other.degraded);
        self.functions += other.functions;
    }

    fn defect_count(&self) -> usize {
        self.findings.iter().filter(|finding| !finding.rule.is_advice()).count()
    }
}

pub fn analyse(project: &mut Project, advice: bool) -> Results {
    let mut analysis = project.analyse_ownership();
    if advice {
        analysis = analysis.with_heap(project.analyse_heap(Variant::D));
    }
    let selected = |location| project.selects(location);
    let (findings, degraded) = (analysis.findings(selected, advice), analysis.degraded(selected));
    Results { findings, functions: project.function_count(), degraded }
}

fn has_contents(file: &Path) -> bool {
    file.metadata().is_ok_and(|metadata| metadata.len() > 0)
}

fn read_baseline(file: &Path) -> Result<Baseline, Error> {
    Baseline::parse(&workspace::read_text(file)?)
        .map_err(|cause| Error::Baseline { file: file.into(), cause })
}

fn write_baseline(file: &Path, findings: &[Finding], projects: &[Project]) -> Result<Baseline, Error> {
    let baseline = Baseline::new(findings, project::root(projects), |file| project::text(projects, file));
    workspace::write_file(file, &baseline.serialise())?;
    terminal::note(format_args!("Accepted {} in {}.", count(findings.len(), "finding"), file.display()));
    Ok(baseline)
}

fn without_accepted(
    findings: Vec<Finding>,
    baseline: Option<&Baseline>,
    projects: &[Project],
) -> Vec<Finding> {
    match baseline {
        Some(baseline) => {
            baseline.filter(findings, project::root(projects), |file| project::text(projects, file))
        }
        None => findings,
    }
}

fn render(results: &Results, sources: &Sources) -> String {
    let findings = results.findings.iter().map(|finding| excerpt::render(&describe(finding, sources)));
    findings.chain([summary(results), coverage(&results.degraded, sources)]).collect()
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
    vec![title.elements(excerpt::snippets(&marks, sources)).elements(help)]
}

fn summary(results: &Results) -> String {
    let defects = results.defect_count();
    let mut line = format!("{} in {}", count(defects, "finding"), count(results.functions, "function"));
    if results.findings.len() > defects {
        line += &format!(", and {} of advice", count(results.findings.len() - defects, "piece"));
    }
    let remedies = results.findings.iter().filter_map(|finding| finding.fix.as_ref());
    let (safe, unproved): (Vec<_>, Vec<_>) = remedies.partition(|remedy| remedy.review.is_none());
    line.push('.');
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
