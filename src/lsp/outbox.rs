//! Everything that the server says unasked. Any thread may post; one task sends, in order.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicI32, AtomicU32, Ordering};

use serde::{Deserialize, Serialize};
use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::notification::Notification;
use tower_lsp_server::ls_types::request::Request;
use tower_lsp_server::ls_types::{Diagnostic, MessageType, ProgressToken, Uri};

use super::capabilities::Abilities;
use crate::budget::Cancel;

#[derive(Clone)]
pub struct Outbox(UnboundedSender<Post>);

pub enum Post {
    /// Dropped if `revision` is cancelled before it is sent.
    Diagnostics {
        uri: Uri,
        /// `None` for a file that is not open.
        version: Option<i32>,
        diagnostics: Vec<Diagnostic>,
        revision: Cancel,
    },
    ClearDiagnostics(Uri),
    RefreshHints,
    Show(MessageType, String),
    Log(MessageType, String),
    State {
        root: Option<PathBuf>,
        state: State,
    },
    /// Lasts until the sender of its percentages is dropped.
    Progress {
        title: &'static str,
        percentages: UnboundedReceiver<u32>,
    },
}

/// Ordered so that the busiest project speaks for all.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    #[default]
    Ready,
    Analysing,
    Loading,
}

#[derive(Serialize, Deserialize)]
struct Status {
    state: State,
}

impl Notification for Status {
    type Params = Self;
    const METHOD: &'static str = "heaplive/status";
}

/// The library's own type for this request sends `"params": null`, which JSON-RPC forbids.
enum RefreshHints {}

impl Request for RefreshHints {
    type Params = serde_json::Map<String, serde_json::Value>;
    type Result = serde_json::Value;
    const METHOD: &'static str = "workspace/inlayHint/refresh";
}

impl Outbox {
    pub fn start(client: Client, abilities: Abilities) -> Self {
        let (sender, posts) = mpsc::unbounded_channel();
        tokio::spawn(deliver(client, abilities, posts));
        Self(sender)
    }

    pub fn post(&self, post: Post) {
        // The receiver is gone only when the server is ending.
        let _ = self.0.send(post);
    }

    /// A callback for a stage's `(done, total)`. The editor shows the stage until it is dropped.
    pub fn progress(&self, title: &'static str) -> impl Fn(usize, usize) + Sync + use<> {
        let (sender, percentages) = mpsc::unbounded_channel();
        self.post(Post::Progress { title, percentages });
        let reported = AtomicU32::new(0);
        move |done, total| {
            let percentage = (100 * done / total.max(1)).min(100) as u32;
            if reported.fetch_max(percentage, Ordering::Relaxed) < percentage {
                let _ = sender.send(percentage);
            }
        }
    }
}

/// Whatever awaits the editor's reply gets a task of its own, so that a slow editor delays nothing else.
async fn deliver(client: Client, abilities: Abilities, mut posts: UnboundedReceiver<Post>) {
    let mut states = BTreeMap::new();
    let busiest = |states: &BTreeMap<_, State>| states.values().copied().max();
    while let Some(post) = posts.recv().await {
        match post {
            Post::Diagnostics { uri, version, diagnostics, revision } if revision.check().is_ok() => {
                client.publish_diagnostics(uri, diagnostics, version).await;
            }
            Post::ClearDiagnostics(uri) => client.publish_diagnostics(uri, Vec::new(), None).await,
            Post::Show(kind, message) => client.show_message(kind, message).await,
            Post::Log(kind, message) => client.log_message(kind, message).await,
            Post::RefreshHints if abilities.refresh_hints => {
                let client = client.clone();
                tokio::spawn(async move { client.send_request::<RefreshHints>(Default::default()).await });
            }
            Post::Progress { title, percentages } if abilities.progress => {
                tokio::spawn(show_progress(client.clone(), title, percentages));
            }
            Post::State { root, state } if abilities.status => {
                let before = busiest(&states);
                states.insert(root, state);
                if let Some(state) = busiest(&states).filter(|&state| Some(state) != before) {
                    client.send_notification::<Status>(Status { state }).await;
                }
            }
            Post::Diagnostics { .. } | Post::RefreshHints | Post::Progress { .. } | Post::State { .. } => {}
        }
    }
}

async fn show_progress(client: Client, title: &'static str, mut percentages: UnboundedReceiver<u32>) {
    static TOKENS: AtomicI32 = AtomicI32::new(0);
    let token = ProgressToken::String(format!("heaplive/{}", TOKENS.fetch_add(1, Ordering::Relaxed)));
    if client.create_work_done_progress(token.clone()).await.is_err() {
        return;
    }
    let progress = client.progress(token, title).with_percentage(0).begin().await;
    let mut shown = 0;
    while let Some(percentage) = percentages.recv().await {
        // Threads may report out of order, and the protocol wants a steady rise.
        shown = percentage.max(shown);
        progress.report(shown).await;
    }
    progress.finish().await;
}
