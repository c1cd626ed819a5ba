//! The JSON that `check` and `hints` print. `docs/cli.md` promises these names.

use serde::Serialize;

use super::check::Results;
use super::sources::{Place, Sources};
use crate::ide::{self, Cause};

#[derive(Serialize)]
struct Check<'a> {
    findings: Vec<Finding<'a>>,
    coverage: Coverage<'a>,
}

#[derive(Serialize)]
struct Finding<'a> {
    rule: &'static str,
    #[serde(flatten)]
    statement: Statement<'a>,
    priority: &'static str,
    trace: Vec<Statement<'a>>,
    also: Vec<Also>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fix: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fix_safety: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fix_review: Option<&'static str>,
}

#[derive(Serialize)]
struct Also {
    #[serde(flatten)]
    place: Place,
    function: &'static str,
}

/// Something said about a place.
#[derive(Serialize)]
struct Statement<'a> {
    #[serde(flatten)]
    place: Place,
    function: &'static str,
    message: &'a str,
}

#[derive(Serialize)]
pub struct Coverage<'a> {
    functions: usize,
    degraded: Vec<Degraded<'a>>,
}

#[derive(Serialize)]
struct Degraded<'a> {
    function: &'static str,
    file: String,
    line: u32,
    cause: &'static str,
    detail: &'a str,
}

#[derive(Serialize)]
struct Hints<'a> {
    hints: Vec<Hint<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    marks: Option<Vec<Mark<'a>>>,
    coverage: Coverage<'a>,
}

#[derive(Serialize)]
struct Hint<'a> {
    #[serde(flatten)]
    place: Place,
    kind: &'static str,
    path: &'a str,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    unbraced: bool,
    function: &'static str,
    why: &'a str,
}

#[derive(Serialize)]
struct Mark<'a> {
    #[serde(flatten)]
    place: Place,
    kind: &'static str,
    when: Option<&'a str>,
    function: &'static str,
    callee: &'static str,
    definition: bool,
    releaser: Option<&'static str>,
}

pub fn pretty(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("strings and numbers serialise") + "\n"
}

pub fn check(results: &Results, sources: &Sources) -> String {
    let findings = results.findings.iter().map(|found| finding(found, sources)).collect();
    pretty(&Check { findings, coverage: coverage(results.functions, &results.degraded, sources) })
}

pub fn hints(
    hints: &[ide::Hint],
    marks: Option<&Vec<ide::Mark>>,
    functions: usize,
    degraded: &[ide::Degraded],
    sources: &Sources,
) -> String {
    let hints = hints.iter().map(|hint| Hint {
        place: sources.start(hint.location),
        kind: hint.kind.code(),
        path: &hint.path,
        unbraced: hint.unbraced,
        function: hint.function.as_str(),
        why: &hint.why,
    });
    let marks = marks.map(|marks| {
        let marks = marks.iter().map(|mark| Mark {
            place: sources.start(mark.location),
            kind: mark.effect.code(),
            when: mark.when.as_deref(),
            function: mark.function.as_str(),
            callee: mark.callee.as_str(),
            definition: mark.is_definition,
            releaser: mark.releaser.map(|name| name.as_str()),
        });
        marks.collect()
    });
    pretty(&Hints { hints: hints.collect(), marks, coverage: coverage(functions, degraded, sources) })
}

fn finding<'a>(finding: &'a ide::Finding, sources: &Sources) -> Finding<'a> {
    let statement = |location, function: crate::source::Name, message| Statement {
        place: sources.start(location),
        function: function.as_str(),
        message,
    };
    Finding {
        rule: finding.rule.code(),
        statement: statement(finding.location, finding.function, &finding.message),
        trace: finding
            .trace
            .iter()
            .map(|step| statement(step.location, step.function, &step.message))
            .collect(),
        priority: finding.priority.code(),
        also: finding
            .also
            .iter()
            .map(|it| Also { place: sources.start(it.location), function: it.function.as_str() })
            .collect(),
        fix: finding.fix.as_ref().map(|remedy| remedy.fix.title.as_str()),
        fix_safety: finding.fix.as_ref().map(ide::Remedy::safety),
        fix_review: finding.fix.as_ref().and_then(|remedy| remedy.review),
    }
}

pub fn coverage<'a>(functions: usize, degraded: &'a [ide::Degraded], sources: &Sources) -> Coverage<'a> {
    let degraded = degraded.iter().map(|degraded| {
        let Place { file, line, .. } = sources.start(degraded.location);
        let cause = match degraded.cause {
            Cause::Syntax => "syntax",
            Cause::Budget => "budget",
            Cause::Internal => "internal",
        };
        Degraded { function: degraded.function.as_str(), file, line, cause, detail: &degraded.detail }
    });
    Coverage { functions, degraded: degraded.collect() }
}
