//! What the editor can do, and what the server offers it in return.

use serde_json::{Value, json};
use tower_lsp_server::ls_types::*;

use crate::source::Columns;

pub const FIX_ALL: CodeActionKind = CodeActionKind::new("source.fixAll.heaplive");

const WATCHED: [&str; 2] = [
    "**/*.{c,h,inc,def}",
    "**/{compile_commands.json,compile_flags.txt,heaplive.toml,*.models,.gitignore,*baseline*}",
];

#[derive(Clone, Copy)]
pub struct Abilities {
    pub columns: Columns,
    pub markdown: bool,
    pub related_information: bool,
    pub rule_links: bool,
    pub code_actions: bool,
    pub preferred_actions: bool,
    pub versioned_edits: bool,
    pub refresh_hints: bool,
    pub progress: bool,
    /// Wants `heaplive/status` notifications.
    pub status: bool,
    pub answers_configuration: bool,
    registers_configuration: bool,
    registers_watchers: bool,
}

impl Abilities {
    pub fn of(client: &ClientCapabilities) -> Self {
        let client = json!(client);
        let get = |path: &str| client.pointer(path).unwrap_or(&Value::Null);
        let has = |path: &str| get(path) == true;
        let lists =
            |path: &str, item: &str| get(path).as_array().is_some_and(|items| items.contains(&item.into()));
        let offers = |encoding| lists("/general/positionEncodings", encoding);
        Self {
            columns: match (offers("utf-8"), offers("utf-32")) {
                (true, _) => Columns::Utf8,
                (false, true) => Columns::Chars,
                (false, false) => Columns::Utf16,
            },
            markdown: lists("/textDocument/hover/contentFormat", "markdown"),
            related_information: has("/textDocument/publishDiagnostics/relatedInformation"),
            rule_links: has("/textDocument/publishDiagnostics/codeDescriptionSupport"),
            code_actions: get("/textDocument/codeAction/codeActionLiteralSupport").is_object(),
            preferred_actions: has("/textDocument/codeAction/isPreferredSupport"),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            refresh_hints: has("/workspace/inlayHint/refreshSupport"),
            progress: has("/window/workDoneProgress"),
            status: has("/experimental/heapliveStatus"),
            answers_configuration: has("/workspace/configuration"),
            registers_configuration: has("/workspace/didChangeConfiguration/dynamicRegistration"),
            registers_watchers: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
        }
    }

    pub fn offer(&self) -> ServerCapabilities {
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(TextDocumentSyncSaveOptions::Supported(true)),
            ..Default::default()
        };
        let actions = CodeActionOptions {
            code_action_kinds: Some(vec![CodeActionKind::QUICKFIX, FIX_ALL]),
            ..Default::default()
        };
        let folders = WorkspaceFoldersServerCapabilities {
            supported: Some(true),
            change_notifications: Some(OneOf::Left(true)),
        };
        ServerCapabilities {
            position_encoding: Some(match self.columns {
                Columns::Utf8 => PositionEncodingKind::UTF8,
                Columns::Utf16 => PositionEncodingKind::UTF16,
                Columns::Chars => PositionEncodingKind::UTF32,
            }),
            text_document_sync: Some(sync.into()),
            inlay_hint_provider: Some(OneOf::Left(true)),
            hover_provider: Some(true.into()),
            document_highlight_provider: Some(OneOf::Left(true)),
            code_action_provider: self.code_actions.then(|| actions.into()),
            workspace: Some(WorkspaceServerCapabilities {
                workspace_folders: Some(folders),
                ..Default::default()
            }),
            ..Default::default()
        }
    }

    /// The notifications that an editor sends only when asked to.
    pub fn registrations(&self) -> Vec<Registration> {
        let watchers = WATCHED.map(|pattern| json!({"globPattern": pattern}));
        let wanted = [
            (self.registers_watchers, "workspace/didChangeWatchedFiles", json!({"watchers": watchers})),
            (
                self.registers_configuration,
                "workspace/didChangeConfiguration",
                json!({"section": "heaplive"}),
            ),
        ];
        let register = |(able, method, options): (bool, &str, Value)| {
            able.then(|| Registration {
                id: method.into(),
                method: method.into(),
                register_options: Some(options),
            })
        };
        wanted.into_iter().filter_map(register).collect()
    }
}
