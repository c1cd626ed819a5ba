//! Tells the user what stands in the analysis's way, once.

use rustc_hash::FxHashSet;
use tower_lsp_server::ls_types::MessageType;

use super::Cause;
use crate::lsp::outbox::{Outbox, Post};
use crate::source::FileId;
use crate::workspace::{Warning, WarningKind};

#[derive(Default)]
pub struct Messages {
    said: FxHashSet<(FileId, String)>,
    said_missing_header: bool,
    said_fault: bool,
}

impl Messages {
    /// Logs each new warning, and shows one message for each kind that calls for action.
    pub fn warn(&mut self, warnings: &[Warning], cause: Cause, outbox: &Outbox) {
        let may_be_half_typed = |warning: &Warning| {
            cause == Cause::Typing
                && matches!(warning.kind, WarningKind::MissingHeader | WarningKind::Directive)
        };
        let is_new = |warning: &&Warning| {
            !may_be_half_typed(warning) && self.said.insert((warning.file, warning.message.clone()))
        };
        let new: Vec<&Warning> = warnings.iter().filter(is_new).collect();
        for warning in &new {
            outbox.post(Post::Log(MessageType::WARNING, warning.to_string()));
        }
        for kind in [WarningKind::Configuration, WarningKind::Refused, WarningKind::MissingHeader] {
            let mut alike = new.iter().filter(|warning| warning.kind == kind);
            let Some(first) = alike.next() else { continue };
            if kind == WarningKind::MissingHeader && std::mem::replace(&mut self.said_missing_header, true) {
                continue;
            }
            let message = match alike.count() {
                0 => format!("heaplive: {first}"),
                more => format!("heaplive: {first} (the log has {more} more like this)"),
            };
            outbox.post(Post::Show(MessageType::WARNING, message));
        }
    }

    /// Shows a message, unless it has been shown.
    pub fn show(&mut self, file: FileId, message: &str, outbox: &Outbox) {
        if self.said.insert((file, message.into())) {
            outbox.post(Post::Show(MessageType::WARNING, format!("heaplive: {message}")));
        }
    }

    pub fn fault(&mut self, outbox: &Outbox) {
        let message = "heaplive's analysis failed, and will be tried again after the next edit. Its log has the details.";
        let post = if std::mem::replace(&mut self.said_fault, true) { Post::Log } else { Post::Show };
        outbox.post(post(MessageType::ERROR, message.into()));
    }
}
