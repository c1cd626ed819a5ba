//! Keeps the findings of a project's open documents up to date in the editor.

use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;
use tower_lsp_server::ls_types::Diagnostic;

use super::{Environment, View};
use crate::budget::{Cancel, Cancelled};
use crate::ide::{self, Finding};
use crate::lsp::features;
use crate::lsp::outbox::Post;
use crate::models::Models;
use crate::ownership::Ownership;
use crate::source::{FileId, Location};

pub struct Diagnostics {
    /// Hovers read it between updates.
    ownership: Arc<RwLock<Ownership>>,
    posted: FxHashMap<FileId, (Cancel, Vec<Diagnostic>)>,
}

impl Default for Diagnostics {
    fn default() -> Self {
        let ownership =
            Arc::new(RwLock::new(Ownership::new(Models::default(), crate::rules::Rule::checkers())));
        Self { ownership, posted: FxHashMap::default() }
    }
}

impl Diagnostics {
    pub fn ownership(&self) -> Arc<RwLock<Ownership>> {
        self.ownership.clone()
    }

    pub fn find(&self, view: &View, files: &[FileId], advice: bool) -> Result<Arc<[Finding]>, Cancelled> {
        let snapshot = &view.snapshot;
        let wanted = |location: Location| files.contains(&location.file);
        let mut ownership = self.ownership.write().unwrap_or_else(PoisonError::into_inner);
        if *ownership.models() != snapshot.models {
            *ownership = Ownership::new(snapshot.models.clone(), crate::rules::Rule::checkers());
        }
        ownership.update(snapshot.program.clone(), snapshot.closed, wanted, &view.revision, |_, _| ())?;
        let mut findings = ide::findings(&ownership, None, wanted, |file| snapshot.text(file).cloned());
        for &file in files {
            let answers = view.whole.as_ref().and_then(|whole| whole.answers(file));
            let stores = answers.into_iter().flat_map(|answers| &answers.dead_stores);
            findings.extend(
                stores.filter(|store| !ide::is_suppressed(store, &view.documents[&file].text)).cloned(),
            );
        }
        findings.retain(|finding| advice || !finding.rule.is_advice());
        Ok(findings.into())
    }

    /// A revision posts a document's diagnostics once, and again only if it learns more.
    pub fn send(&mut self, view: &View, files: &[FileId], environment: &Environment) {
        self.posted.retain(|_, (revision, _)| revision.check().is_ok());
        for &file in files {
            let document = &view.documents[&file];
            let diagnostics = features::diagnostics(view, document, environment.abilities);
            if self.posted.get(&file).is_none_or(|(_, posted)| *posted != diagnostics) {
                self.posted.insert(file, (view.revision.clone(), diagnostics.clone()));
                let (uri, version, revision) =
                    (document.uri.clone(), document.version, view.revision.clone());
                environment.outbox.post(Post::Diagnostics { uri, version, diagnostics, revision });
            }
        }
    }
}
