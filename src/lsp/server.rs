//! The protocol's handlers.
//!
//! Handlers start in the order of their messages. Each changes or reads the session before its first
//! `await`, so that a request sees exactly the edits that were sent before it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::*;
use tower_lsp_server::{Client, LanguageServer};

use super::capabilities::{Abilities, FIX_ALL};
use super::features::{self, Lifetime, Picture, Query};
use super::guard::fault;
use super::outbox::Outbox;
use super::project::{Needs, Pools};
use super::session::Session;
use super::settings::SECTION;
use crate::budget::Cancel;
use crate::system;
use crate::workspace::Options;

const EDITOR_POLL: Duration = Duration::from_secs(1);
/// How long an answer waits for the whole-program analysis: when it follows each keystroke, when the
/// user asked for it, and when the editor cannot be told to ask again.
const WHILE_TYPING: Duration = Duration::from_millis(8);
const WHEN_ASKED: Duration = Duration::from_millis(600);
const ONLY_CHANCE: Duration = Duration::from_secs(2);
/// How long that last kind waits for the first analysis. Eglot gives a request up after 10 s.
const SLOW_LOAD: Duration = Duration::from_secs(9);

pub struct Server {
    client: Client,
    options: Options,
    pools: Arc<Pools>,
    lifecycle: Arc<Lifecycle>,
    session: Arc<OnceLock<Mutex<Session>>>,
}

/// What decides when and how the process exits.
#[derive(Default)]
pub struct Lifecycle {
    editor: OnceLock<u32>,
    shut_down: AtomicBool,
}

impl Lifecycle {
    pub fn was_shut_down(&self) -> bool {
        self.shut_down.load(Ordering::Relaxed)
    }

    pub async fn editor_died(&self) {
        while self.editor.get().is_none_or(|&editor| system::is_running(editor)) {
            tokio::time::sleep(EDITOR_POLL).await;
        }
    }
}

/// Cancelling a request only drops its future, so the drop has to stop the work.
struct CancelOnDrop(Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Server {
    pub fn new(client: Client, options: Options, pools: Arc<Pools>, lifecycle: Arc<Lifecycle>) -> Self {
        Self { client, options, pools, lifecycle, session: Arc::default() }
    }

    pub async fn live_heap(&self, params: TextDocumentPositionParams) -> Result<Option<Picture>> {
        let answer = move |query: &Query| features::picture(query, params.position);
        self.answer(&params.text_document.uri, Needs::patience(WHEN_ASKED), answer).await
    }

    pub async fn lifetime(&self, params: TextDocumentPositionParams) -> Result<Option<Lifetime>> {
        let answer = move |query: &Query| features::lifetime(query, params.position);
        self.answer(&params.text_document.uri, Needs::patience(Duration::ZERO), answer).await
    }

    fn session(&self) -> MutexGuard<'_, Session> {
        lock(&self.session)
    }

    /// Computes an answer from the newest view, and again if that view is outdated meanwhile.
    /// An edit of the document itself makes the request's positions meaningless.
    async fn answer<T: Send + 'static>(
        &self,
        uri: &Uri,
        needs: Needs,
        compute: impl Fn(&Query) -> Option<T> + Clone + Send + 'static,
    ) -> Result<Option<T>> {
        let Some((asked_of, _)) = self.session().find(uri) else { return Ok(None) };
        let unchanged = || {
            let found = self.session().find(uri).filter(|(now, _)| Arc::ptr_eq(&now.text, &asked_of.text));
            found.ok_or_else(Error::content_modified)
        };
        let request = CancelOnDrop(Cancel::default());
        loop {
            let (_, mut views) = unchanged()?;
            let Some(view) = views.current(needs).await.map_err(|_| fault())? else { continue };
            let (document, _) = unchanged()?;
            let abilities = self.session().abilities();
            let settings = self.session().settings().clone();
            let query =
                Query { view: view.clone(), document, abilities, settings, request: request.0.clone() };
            let compute = compute.clone();
            let answer =
                self.off_this_thread(move || query.is_answerable().then(|| compute(&query))?).await?;
            if !views.supersede(&view) {
                return Ok(answer);
            }
        }
    }

    async fn off_this_thread<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        let (sender, result) = tokio::sync::oneshot::channel();
        self.pools.requests.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(work)).ok())));
        result.await.ok().flatten().ok_or_else(fault)
    }

    fn fetch_settings(&self) {
        let (client, session) = (self.client.clone(), self.session.clone());
        tokio::spawn(async move {
            let item = ConfigurationItem { scope_uri: None, section: Some(SECTION.into()) };
            let sections = client.configuration(vec![item]).await.unwrap_or_default();
            if let Some(section) = sections.first().filter(|section| !section.is_null()) {
                lock(&session).configure(section);
            }
        });
    }
}

fn lock(session: &OnceLock<Mutex<Session>>) -> MutexGuard<'_, Session> {
    let session = session.get().expect("no other handler runs before `initialize`");
    session.lock().unwrap_or_else(PoisonError::into_inner)
}

impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        // An editor that cannot be seen even now runs on another machine or outside this container.
        if let Some(editor) = params.process_id.filter(|&editor| system::is_running(editor)) {
            self.lifecycle.editor.get_or_init(|| editor);
        }
        let abilities = Abilities::of(&params.capabilities);
        let outbox = Outbox::start(self.client.clone(), abilities);
        let mut session = Session::new(abilities, outbox, self.pools.clone(), self.options.clone());
        #[expect(deprecated, reason = "it is all that some editors send")]
        let root = params.root_uri;
        let folders = params.workspace_folders.iter().flatten().map(|folder| &folder.uri);
        session.change_folders(folders.chain(&root), std::iter::empty());
        session.initialise(params.initialization_options.unwrap_or_default());
        self.session.set(Mutex::new(session)).map_err(|_| Error::invalid_request())?;
        Ok(InitializeResult {
            capabilities: abilities.offer(),
            server_info: Some(ServerInfo {
                name: "heaplive".into(),
                version: Some(env!("CARGO_PKG_VERSION").into()),
            }),
            ..Default::default()
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        let abilities = self.session().abilities();
        let (client, registrations) = (self.client.clone(), abilities.registrations());
        if !registrations.is_empty() {
            tokio::spawn(async move { client.register_capability(registrations).await });
        }
        if abilities.answers_configuration {
            self.fetch_settings();
        }
    }

    async fn shutdown(&self) -> Result<()> {
        self.lifecycle.shut_down.store(true, Ordering::Relaxed);
        self.session().end();
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.session().open(params.text_document);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.session().edit(params);
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.session().files_changed(&[FileEvent::new(params.text_document.uri, FileChangeType::CHANGED)]);
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.session().close(&params.text_document.uri);
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.session().files_changed(&params.changes);
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let WorkspaceFoldersChangeEvent { added, removed } = params.event;
        self.session()
            .change_folders(added.iter().map(|added| &added.uri), removed.iter().map(|gone| &gone.uri));
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        let mut session = self.session();
        if params.settings.get(SECTION).is_none() && session.abilities().answers_configuration {
            self.fetch_settings();
        } else if params.settings.as_object().is_some_and(|settings| !settings.is_empty()) {
            session.configure(&params.settings);
        }
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let needs = match self.session().abilities().refresh_hints {
            true => Needs::patience(WHILE_TYPING),
            false => Needs { likely: ONLY_CHANCE, at_most: SLOW_LOAD },
        };
        let answer = move |query: &Query| Some(features::inlay_hints(query, params.range));
        self.answer(&params.text_document.uri, needs, answer).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        let answer = move |query: &Query| query.settings.hover.then(|| features::hover(query, position))?;
        self.answer(&text_document.uri, Needs::patience(WHEN_ASKED), answer).await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        let answer =
            move |query: &Query| query.settings.highlights.then(|| features::highlights(query, position))?;
        self.answer(&text_document.uri, Needs::patience(Duration::ZERO), answer).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let CodeActionParams { text_document, range, context, .. } = params;
        // A kind covers those below it. Editors ask for source actions by name.
        let is_asked = |offered: &CodeActionKind| {
            let covers = |kind: &CodeActionKind| {
                offered
                    .as_str()
                    .strip_prefix(kind.as_str())
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
                    || kind == &CodeActionKind::EMPTY
            };
            context.only.as_ref().map_or(offered != &FIX_ALL, |kinds| kinds.iter().any(covers))
        };
        let (quick_fixes, fix_all) = (is_asked(&CodeActionKind::QUICKFIX), is_asked(&FIX_ALL));
        if !quick_fixes && !fix_all {
            return Ok(Some(Vec::new()));
        }
        let answer = move |query: &Query| {
            let mut actions = if quick_fixes { features::code_actions(query, range)? } else { Vec::new() };
            actions.extend(fix_all.then(|| features::fix_all(query)).flatten());
            Some(actions)
        };
        self.answer(&text_document.uri, Needs::patience(WHEN_ASKED), answer).await
    }
}
