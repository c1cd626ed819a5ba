//! Findings as diagnostics.

use tower_lsp_server::ls_types::{
    CodeDescription, Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString, Position,
    Range,
};

use super::places::Places;
use super::rule_pages;
use crate::ide::{Finding, Priority, Step};
use crate::lsp::capabilities::Abilities;
use crate::lsp::documents::Document;
use crate::lsp::project::View;

pub fn diagnostics(view: &View, findings: &[&Finding], abilities: Abilities) -> Vec<Diagnostic> {
    let places = Places { view, columns: abilities.columns };
    findings.iter().filter_map(|finding| diagnostic(finding, places, abilities)).collect()
}

/// An error on a whole line of a configuration file. Lines count from one.
pub fn fault(line: Option<u32>, message: &str) -> Diagnostic {
    let line = line.map_or(0, |line| line - 1);
    Diagnostic {
        range: Range::new(Position::new(line, 0), Position::new(line + 1, 0)),
        severity: Some(DiagnosticSeverity::ERROR),
        source: Some("heaplive".into()),
        message: message.into(),
        ..Default::default()
    }
}

pub(super) fn findings<'a>(view: &'a View, document: &'a Document) -> impl Iterator<Item = &'a Finding> {
    let findings = view.findings.as_deref().unwrap_or_default().iter();
    findings.filter(|finding| finding.location.file == document.file && !document.deleted)
}

/// An editor that cannot show related information gets the trace as further lines of the message.
pub(super) fn diagnostic(finding: &Finding, places: Places, abilities: Abilities) -> Option<Diagnostic> {
    let related = |step: &Step| {
        Some(DiagnosticRelatedInformation {
            location: places.location(step.location)?,
            message: step.message.clone(),
        })
    };
    let line = |step: &Step| {
        Some(format!("\n{}: {}", places.name(step.location, finding.location.file)?, step.message))
    };
    let also = finding.also.iter().map(|it| Step {
        location: it.location,
        function: it.function,
        message: "also here".into(),
    });
    let steps: Vec<Step> = finding.trace.iter().cloned().chain(also).collect();
    let mut message = finding.message.clone();
    if !abilities.related_information {
        message.extend(steps.iter().filter_map(line));
    }
    Some(Diagnostic {
        range: places.range(finding.location)?,
        severity: Some(if finding.rule.is_advice() {
            DiagnosticSeverity::HINT
        } else if finding.priority == Priority::Low {
            DiagnosticSeverity::INFORMATION
        } else {
            DiagnosticSeverity::WARNING
        }),
        code: Some(NumberOrString::String(finding.rule.code().into())),
        code_description: abilities
            .rule_links
            .then(|| rule_pages::link(finding.rule))
            .flatten()
            .map(|href| CodeDescription { href }),
        source: Some("heaplive".into()),
        message,
        related_information: abilities
            .related_information
            .then(|| steps.iter().filter_map(related).collect()),
        ..Default::default()
    })
}
