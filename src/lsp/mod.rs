//! The language server.
//!
//! One tokio task speaks the protocol and never analyses. Each project has a thread that brings it up
//! to date and publishes immutable views, and requests are answered from a view on a thread pool.

mod capabilities;
mod documents;
mod features;
mod framing;
mod guard;
mod outbox;
mod project;
mod server;
mod session;
mod settings;

use std::io;
use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use tower_lsp_server::LspService;

use self::guard::Guard;
use self::project::Pools;
use self::server::{Lifecycle, Server};
use crate::workspace::Options;

const PIPE_BYTES: usize = 1 << 16;
/// How long the requests that were already read may take, once the editor has closed its end.
const LAST_ANSWERS: Duration = Duration::from_secs(1);

/// Serves one editor on standard input and output. The editor's settings add to `options`.
pub fn serve(options: Options, jobs: Option<NonZeroUsize>) -> io::Result<ExitCode> {
    let pools = Arc::new(Pools::new(jobs).map_err(io::Error::other)?);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    let lifecycle = Arc::new(Lifecycle::default());
    runtime.block_on(converse(options, pools, lifecycle.clone()));
    // A read of standard input cannot be interrupted, so it is not waited for.
    runtime.shutdown_background();
    Ok(if lifecycle.was_shut_down() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

async fn converse(options: Options, pools: Arc<Pools>, lifecycle: Arc<Lifecycle>) {
    let (service, socket) =
        LspService::build(|client| Server::new(client, options, pools, lifecycle.clone()))
            .custom_method("heaplive/liveHeap", Server::live_heap)
            .custom_method("heaplive/lifetime", Server::lifetime)
            .finish();
    let (messages, checked_input) = tokio::io::duplex(PIPE_BYTES);
    let input = async {
        // An input that fails has ended, like one that is closed.
        let _ = framing::forward(tokio::io::stdin(), messages).await;
        tokio::time::sleep(LAST_ANSWERS).await;
    };
    // Under any limit, requests that wait for an analysis would hold up the edit that cancels it.
    let server = tower_lsp_server::Server::new(checked_input, tokio::io::stdout(), socket)
        .concurrency_level(usize::MAX);
    tokio::select! {
        () = server.serve(Guard(service)) => {}
        () = input => {}
        () = lifecycle.editor_died() => {}
    }
}
