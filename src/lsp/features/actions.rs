//! Code actions: fix or suppress a finding, or act on a hint.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use tower_lsp_server::ls_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, Diagnostic, DocumentChanges, OneOf,
    OptionalVersionedTextDocumentIdentifier, Range, TextDocumentEdit, TextEdit, WorkspaceEdit,
};

use super::Query;
use super::diagnostics::{diagnostic, findings};
use crate::ide::{self, Finding, Fix};
use crate::lsp::capabilities::FIX_ALL;
use crate::source::{FileId, Span};

/// Those of the lines that the range touches, so that the cursor need not be on the very spot.
pub fn code_actions(query: &Query, range: Range) -> Option<Vec<CodeActionOrCommand>> {
    if !query.abilities.code_actions {
        return None;
    }
    let lines = query.lines(range);
    let (mut fixes, mut suppressions) = (Vec::new(), Vec::new());
    for finding in findings(&query.view, &query.document)
        .filter(|finding| finding.location.touches(query.location(lines)) && !finding.kinship.mends_leak)
    {
        let resolved = diagnostic(finding, query.places(), query.abilities);
        let allocates = |advice: &&Finding| {
            advice.kinship.mends_leak && finding.trace.iter().any(|step| step.location == advice.location)
        };
        let others =
            findings(&query.view, &query.document).filter(allocates).filter_map(|it| it.fix.as_ref());
        fixes.extend(finding.fix.iter().chain(others).filter_map(|remedy| {
            Some(CodeAction {
                title: remedy.describe(),
                is_preferred: query.abilities.preferred_actions.then_some(remedy.review.is_none()),
                ..action(query, &remedy.fix, resolved.clone())?
            })
        }));
        suppressions.extend(action(query, &ide::suppression(finding, &query.document.text), resolved));
    }
    suppressions.dedup_by(|a, b| a.edit == b.edit);
    Some(fixes.into_iter().chain(hint_actions(query, lines)).chain(suppressions).map(Into::into).collect())
}

/// The document's safe fixes. Each is proved of its function as it stands, so a function gets one.
pub fn fix_all(query: &Query) -> Option<CodeActionOrCommand> {
    let (mut functions, mut edits) = (FxHashSet::default(), Vec::new());
    for finding in findings(&query.view, &query.document) {
        if let Some(fix) = finding.safe_fix()
            && fix.edits.iter().all(|edit| edit.location.file == query.document.file)
            && functions.insert(finding.function)
        {
            edits.extend(fix.edits.iter().cloned());
        }
    }
    let fix = Fix { title: "Apply heaplive's safe fixes".into(), edits };
    let action = action(query, &fix, None).filter(|_| !fix.edits.is_empty())?;
    Some(CodeAction { kind: Some(FIX_ALL), ..action }.into())
}

fn hint_actions(query: &Query, lines: Span) -> Vec<CodeAction> {
    let hints = query.shown_hints(lines);
    if hints.is_empty() {
        return Vec::new();
    }
    let fixes = query.heap(lines).actions(&hints, &query.document.text);
    fixes.iter().filter_map(|fix| action(query, fix, None)).collect()
}

fn action(query: &Query, fix: &Fix, resolves: Option<Diagnostic>) -> Option<CodeAction> {
    Some(CodeAction {
        title: fix.title.clone(),
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: resolves.map(|diagnostic| vec![diagnostic]),
        edit: Some(workspace_edit(query, fix)?),
        ..Default::default()
    })
}

/// With versions where the editor takes them, so that it refuses an edit whose text has moved on.
fn workspace_edit(query: &Query, fix: &Fix) -> Option<WorkspaceEdit> {
    let places = query.places();
    let mut by_file: IndexMap<FileId, Vec<TextEdit>> = IndexMap::new();
    for edit in &fix.edits {
        by_file
            .entry(edit.location.file)
            .or_default()
            .push(TextEdit::new(places.range(edit.location)?, edit.text.clone()));
    }
    if !query.abilities.versioned_edits {
        let changes = by_file.into_iter().map(|(file, edits)| Some((places.uri(file)?, edits)));
        return Some(WorkspaceEdit::new(changes.collect::<Option<_>>()?));
    }
    let changes = by_file.into_iter().map(|(file, edits)| {
        let version = query.view.documents.get(&file).map(|document| document.version);
        Some(TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier { uri: places.uri(file)?, version },
            edits: edits.into_iter().map(OneOf::Left).collect(),
        })
    });
    let document_changes = Some(DocumentChanges::Edits(changes.collect::<Option<_>>()?));
    Some(WorkspaceEdit { document_changes, ..Default::default() })
}
