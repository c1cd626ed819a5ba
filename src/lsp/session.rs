//! What the editor has told the server, and which project each document belongs to.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::Value;
use tower_lsp_server::ls_types::{
    DidChangeTextDocumentParams, FileChangeType, FileEvent, MessageType, TextDocumentItem, Uri,
};

use super::capabilities::Abilities;
use super::documents::{Document, Documents, path_of, path_on_disk};
use super::outbox::{Outbox, Post};
use super::project::{Cause, Environment, Pools, Project, Views};
use super::settings::Settings;
use crate::source::{FileId, Text};
use crate::workspace::{self, Options};

pub struct Session {
    environment: Environment,
    command_line: Options,
    /// The `initializationOptions`, which later settings override key by key.
    initial: Value,
    settings: Arc<Settings>,
    folders: Vec<PathBuf>,
    /// By `path_of` their URI. The one that was opened or edited last is last.
    documents: IndexMap<PathBuf, Arc<Document>>,
    /// By root. The one without a root holds the documents that lie outside all others.
    projects: BTreeMap<Option<PathBuf>, Project>,
}

impl Session {
    pub fn new(abilities: Abilities, outbox: Outbox, pools: Arc<Pools>, command_line: Options) -> Self {
        Self {
            environment: Environment { abilities, outbox, pools },
            command_line,
            initial: Value::Null,
            settings: Arc::default(),
            folders: Vec::new(),
            documents: IndexMap::new(),
            projects: BTreeMap::new(),
        }
    }

    pub fn abilities(&self) -> Abilities {
        self.environment.abilities
    }

    pub fn settings(&self) -> &Arc<Settings> {
        &self.settings
    }

    /// An open document, and the views of its project.
    pub fn find(&self, uri: &Uri) -> Option<(Arc<Document>, Views)> {
        let document = self.documents.get(&path_of(uri))?;
        Some((document.clone(), self.projects.get(&document.root)?.views()))
    }

    pub fn open(&mut self, item: TextDocumentItem) {
        let TextDocumentItem { uri, version, text, .. } = item;
        let path = path_of(&uri);
        let (file, text) = (workspace::file_id(&path), Arc::new(Text::new(text)));
        let root = self.root_of(&uri, file);
        self.documents.shift_remove(&path);
        self.documents.insert(path, Arc::new(Document { uri, file, root, version, text, deleted: false }));
        self.announce(Cause::Surroundings, None);
    }

    pub fn edit(&mut self, change: DidChangeTextDocumentParams) {
        let path = path_of(&change.text_document.uri);
        let Some(mut document) = self.documents.shift_remove(&path) else { return };
        let columns = self.abilities().columns;
        Arc::make_mut(&mut document).edit(change.text_document.version, change.content_changes, columns);
        self.documents.insert(path, document.clone());
        self.announce(Cause::Typing, Some(&document));
    }

    pub fn close(&mut self, uri: &Uri) {
        if let Some(document) = self.documents.shift_remove(&path_of(uri)) {
            // Its findings come back as those of a closed file.
            self.environment.outbox.post(Post::ClearDiagnostics(document.uri.clone()));
            self.announce(Cause::Surroundings, None);
        }
    }

    /// The events need not be complete, since every project looks at the disk for itself.
    pub fn files_changed(&mut self, events: &[FileEvent]) {
        for event in events {
            let Some(changed) = path_on_disk(&event.uri) else { continue };
            for (path, document) in self.documents.iter_mut().filter(|(path, _)| path.starts_with(&changed)) {
                Arc::make_mut(document).deleted = event.typ == FileChangeType::DELETED && !path.exists();
            }
        }
        self.find_roots();
        self.announce(Cause::Surroundings, None);
    }

    pub fn change_folders<'a>(
        &mut self,
        added: impl Iterator<Item = &'a Uri>,
        removed: impl Iterator<Item = &'a Uri>,
    ) {
        let resolve = |uri| Some(workspace::file_id(&path_on_disk(uri)?).path().to_owned());
        let removed: Vec<_> = removed.filter_map(resolve).collect();
        self.folders.retain(|folder| !removed.contains(folder));
        self.folders.extend(added.filter_map(resolve));
        self.find_roots();
        self.announce(Cause::Surroundings, None);
    }

    pub fn initialise(&mut self, options: Value) {
        self.initial = options;
        self.configure(&Value::Null);
        if Settings::parse([&self.initial, &Value::Null]).is_err() {
            self.initial = Value::Null;
        }
    }

    pub fn configure(&mut self, value: &Value) {
        match Settings::parse([&self.initial, value]) {
            Ok(settings) if settings == *self.settings => {}
            Ok(settings) => {
                self.settings = Arc::new(settings);
                self.announce(Cause::Surroundings, None);
                if !self.documents.is_empty() {
                    self.environment.outbox.post(Post::RefreshHints);
                }
            }
            Err(error) => {
                let message = format!("heaplive ignored its new settings: {error}");
                self.environment.outbox.post(Post::Show(MessageType::WARNING, message));
            }
        }
    }

    /// Stops all analysis.
    pub fn end(&mut self) {
        self.documents.clear();
        self.projects.clear();
    }

    fn find_roots(&mut self) {
        for index in 0..self.documents.len() {
            let root = self.root_of(&self.documents[index].uri, self.documents[index].file);
            Arc::make_mut(&mut self.documents[index]).root = root;
        }
    }

    /// A workspace folder plays the part that the working folder has on the command line.
    fn root_of(&self, uri: &Uri, file: FileId) -> Option<PathBuf> {
        path_on_disk(uri)?;
        let around = self.folders.iter().filter(|folder| file.path().starts_with(folder));
        workspace::find_root(file.path())
            .or_else(|| around.max_by_key(|folder| folder.as_os_str().len()).cloned())
    }

    /// Starts a new revision of each project that reads the `edited` document, or of all of them.
    fn announce(&mut self, cause: Cause, edited: Option<&Document>) {
        if edited.is_none() {
            self.arrange_projects();
        }
        // When links give one file two documents, the one that was touched last speaks for it.
        let documents: Documents = self.documents.values().map(|open| (open.file, open.clone())).collect();
        for (root, project) in &mut self.projects {
            if edited.is_none_or(|edited| edited.root == *root || project.reads(edited.file)) {
                project.change(cause, documents.clone(), self.settings.clone());
            }
        }
    }

    /// A project in a workspace folder outlives its documents, so that the next one opens at once.
    fn arrange_projects(&mut self) {
        let options = |root: &Option<PathBuf>| self.settings.options(&self.command_line, root.as_deref());
        let in_workspace = |root: &Path| {
            self.folders.iter().any(|folder| folder.starts_with(root) || root.starts_with(folder))
        };
        self.projects.retain(|root, project| {
            let in_use = self.documents.values().any(|document| document.root == *root);
            (in_use || root.as_deref().is_some_and(in_workspace)) && *project.options() == options(root)
        });
        for Document { root, .. } in self.documents.values().map(Arc::as_ref) {
            let start = || Project::start(root.clone(), options(root), self.environment.clone());
            self.projects.entry(root.clone()).or_insert_with(start);
        }
    }
}
