//! `heaplive check`.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::args::{self, Check, CheckFormat, Variant};
use super::project::{self, Project};
use super::terminal::{self, count};
use super::{Error, Outcome, Status, fix, json, report, sarif};
use crate::ide::{self, Baseline, Degraded, Finding, Priority, Rule};
use crate::workspace;

/// What `check` has to say about all of its projects.
#[derive(Default, Serialize, Deserialize)]
pub struct Results {
    pub findings: Vec<Finding>,
    /// As a compiler counts them, and with each in a header counted once.
    pub functions: usize,
    pub distinct_functions: usize,
    pub degraded: Vec<Degraded>,
    /// Of the C files.
    pub lines: u64,
    pub inactive_lines: u64,
}

pub fn run(flags: &Check) -> Result<Outcome, Error> {
    // Both are read before the analysis, so that a bad one fails at once and is never overwritten.
    let named = flags.baseline.as_deref().map(read_baseline).transpose()?;
    flags.write_baseline.as_deref().filter(|file| has_contents(file)).map(read_baseline).transpose()?;
    let projects = &mut *project::load(&flags.selection.paths, &flags.project)?;
    let configured = projects.first().and_then(|project| project.snapshot.baseline());
    let baseline = match configured.filter(|_| named.is_none() && flags.write_baseline.is_none()) {
        Some(file) => Some(read_baseline(file)?),
        None => named,
    };
    let mut status = project::status(projects);
    let with_findings =
        |status: Status, any| if any && !flags.exit_zero { status.max(Status::Findings) } else { status };
    if flags.fix || flags.unsafe_fixes || flags.diff {
        let wanted = |project: &Project, findings| {
            flags.wanted(without_accepted(findings, baseline.as_ref(), std::slice::from_ref(project)))
        };
        let fixed = fix::all(projects, flags, wanted);
        status = status.max(fixed.status);
        if flags.diff {
            return Ok(Outcome { status: with_findings(status, !fixed.output.is_empty()), ..fixed });
        }
    }
    let mut results = Results::default();
    for project in projects.iter_mut() {
        let advice = flags.wants_advice();
        let snapshot = project.snapshot.clone();
        let question = ("check", advice.then(|| snapshot.tree_digest()));
        results.add(snapshot.remember(question, || analyse(project, advice)));
    }
    let written =
        flags.write_baseline.as_deref().map(|file| write_baseline(file, &results.findings, projects));
    let baseline = baseline.or(written.transpose()?);
    results.findings =
        flags.wanted(ide::triage(without_accepted(results.findings, baseline.as_ref(), projects)));
    let sources = project::sources(projects);
    let output = match flags.format {
        CheckFormat::Text => report::text(&results, &sources),
        CheckFormat::Concise => report::concise(&results, &sources),
        CheckFormat::Json => json::check(&results, &sources),
        CheckFormat::Sarif => sarif::log(&results, projects),
    };
    Ok(Outcome { output, status: with_findings(status, results.defect_count() > 0) })
}

impl Check {
    pub(super) fn wants_advice(&self) -> bool {
        self.advice || self.select.iter().any(|rule| rule.is_advice())
    }

    fn wanted(&self, mut findings: Vec<Finding>) -> Vec<Finding> {
        let is_selected = |rule: &Rule| {
            (self.select.is_empty() || self.select.contains(rule)) && !self.ignore.contains(rule)
        };
        let takes_low = matches!(self.min_priority, args::Priority::Low);
        findings.retain(|finding| {
            is_selected(&finding.rule) && (takes_low || finding.priority == Priority::Normal)
        });
        findings
    }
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
        self.distinct_functions += other.distinct_functions;
        self.lines += other.lines;
        self.inactive_lines += other.inactive_lines;
    }

    pub fn defect_count(&self) -> usize {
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
    let gaps = || project.snapshot.gaps.iter().filter(|gaps| project.snapshot.selects(gaps.file));
    Results {
        findings,
        functions: project.function_count(),
        distinct_functions: analysis.function_count(),
        degraded,
        lines: gaps().map(|gaps| u64::from(gaps.lines)).sum(),
        inactive_lines: gaps().map(|gaps| u64::from(gaps.inactive_lines)).sum(),
    }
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
