//! Keeps a project's findings, and the faults of its configuration, up to date in the editor.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use tower_lsp_server::ls_types::{Diagnostic, Uri};

use super::{Environment, View};
use crate::budget::Cancel;
use crate::ide::{self, Finding};
use crate::lsp::features;
use crate::lsp::outbox::{Outbox, Post};
use crate::source::FileId;
use crate::workspace::WarningKind;

#[derive(Default)]
pub struct Diagnostics {
    open: FxHashMap<FileId, (Cancel, Vec<Diagnostic>)>,
    /// Of the files that are not open. None is empty.
    closed: BTreeMap<FileId, Vec<Diagnostic>>,
}

impl Diagnostics {
    /// A revision posts a document's diagnostics once, and again only if it learns more.
    pub fn send_open(&mut self, view: &View, files: &[FileId], environment: &Environment) {
        self.open.retain(|_, (revision, _)| revision.check().is_ok());
        let findings = grouped(view);
        for &file in files {
            let document = &view.documents[&file];
            let own: Vec<_> =
                findings.iter().filter(|it| it.location.file == file && !document.deleted).collect();
            let diagnostics = features::diagnostics(view, &own, environment.abilities);
            self.closed.remove(&file);
            if self.open.get(&file).is_none_or(|(_, posted)| *posted != diagnostics) {
                self.open.insert(file, (view.revision.clone(), diagnostics.clone()));
                let (uri, version, revision) =
                    (document.uri.clone(), Some(document.version), view.revision.clone());
                environment.outbox.post(Post::Diagnostics { uri, version, diagnostics, revision });
            }
        }
    }

    /// Posts what has changed in the other files. The view's findings must all be of its own texts.
    pub fn send_closed(&mut self, view: &View, environment: &Environment) {
        let findings = grouped(view);
        let mut by_file: BTreeMap<FileId, Vec<&Finding>> = BTreeMap::new();
        for finding in findings.iter().filter(|it| !view.documents.contains_key(&it.location.file)) {
            by_file.entry(finding.location.file).or_default().push(finding);
        }
        let diagnose = |(file, findings): (FileId, Vec<&Finding>)| {
            (file, features::diagnostics(view, &findings, environment.abilities))
        };
        let mut now: BTreeMap<_, _> = by_file.into_iter().map(diagnose).collect();
        let warnings =
            view.analysis.snapshot.warnings.iter().filter(|it| it.kind == WarningKind::Configuration);
        for warning in warnings.filter(|it| {
            it.file.path().extension().is_some_and(|extension| extension == "toml" || extension == "models")
        }) {
            now.entry(warning.file).or_default().push(features::fault(warning.line, &warning.message));
        }
        self.closed.retain(|file, _| !view.documents.contains_key(file));
        self.replace_closed(now, &environment.outbox);
    }

    pub fn clear_closed(&mut self, outbox: &Outbox) {
        self.replace_closed(BTreeMap::new(), outbox);
    }

    fn replace_closed(&mut self, now: BTreeMap<FileId, Vec<Diagnostic>>, outbox: &Outbox) {
        let gone = self.closed.keys().filter(|file| !now.contains_key(file)).map(|&file| (file, Vec::new()));
        let changed = now
            .iter()
            .filter(|&(file, it)| self.closed.get(file) != Some(it))
            .map(|(&file, it)| (file, it.clone()));
        for (file, diagnostics) in gone.chain(changed) {
            if let Some(uri) = Uri::from_file_path(file.path()) {
                outbox.post(Post::Diagnostics {
                    uri,
                    version: None,
                    diagnostics,
                    revision: Cancel::default(),
                });
            }
        }
        self.closed = now;
    }
}

fn grouped(view: &View) -> Vec<Finding> {
    let shown = view.findings.as_deref().unwrap_or_default().iter().filter(|it| !it.kinship.mends_leak);
    ide::triage(shown.cloned().collect())
}
