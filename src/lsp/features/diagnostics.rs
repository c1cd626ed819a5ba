//! Findings as diagnostics.

use tower_lsp_server::ls_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString,
};

use super::places::Places;
use crate::ide::{Finding, Step};
use crate::lsp::capabilities::Abilities;
use crate::lsp::documents::Document;
use crate::lsp::project::View;

pub fn diagnostics(view: &View, document: &Document, abilities: Abilities) -> Vec<Diagnostic> {
    let places = Places { view, columns: abilities.columns };
    findings(view, document).filter_map(|finding| diagnostic(finding, places, abilities)).collect()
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
    let mut message = finding.message.clone();
    if !abilities.related_information {
        message.extend(finding.trace.iter().filter_map(line));
    }
    Some(Diagnostic {
        range: places.range(finding.location)?,
        severity: Some(if finding.rule.is_advice() {
            DiagnosticSeverity::HINT
        } else {
            DiagnosticSeverity::WARNING
        }),
        code: Some(NumberOrString::String(finding.rule.code().into())),
        source: Some("heaplive".into()),
        message,
        related_information: abilities
            .related_information
            .then(|| finding.trace.iter().filter_map(related).collect()),
        ..Default::default()
    })
}
