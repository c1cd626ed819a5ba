//! Keeps the findings of a project's open documents up to date in the editor.

use rustc_hash::FxHashMap;
use tower_lsp_server::ls_types::Diagnostic;

use super::{Environment, View};
use crate::budget::Cancel;
use crate::lsp::features;
use crate::lsp::outbox::Post;
use crate::source::FileId;

#[derive(Default)]
pub struct Diagnostics {
    posted: FxHashMap<FileId, (Cancel, Vec<Diagnostic>)>,
}

impl Diagnostics {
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
