//! A scripted editor.

use std::ops::{Deref, DerefMut};

use serde_json::{Value, json};
use tower_lsp_server::ls_types::Uri;

use crate::support::{Connection, Folder};

const DIAGNOSTICS: &str = "textDocument/publishDiagnostics";

pub struct Editor {
    connection: Connection,
    /// The server's capabilities.
    pub offered: Value,
    /// Shared by all documents, so that a version also says which change was the last.
    version: u64,
}

pub fn uri(folder: &Folder, name: &str) -> String {
    Uri::from_file_path(folder.path(name)).unwrap().to_string()
}

pub fn position(line: usize, character: usize) -> Value {
    json!({"line": line, "character": character})
}

pub fn range(start: (usize, usize), end: (usize, usize)) -> Value {
    json!({"start": position(start.0, start.1), "end": position(end.0, end.1)})
}

/// The parameters of `initialize` from an editor that can do nearly everything.
pub fn capable(folder: &Folder) -> Value {
    json!({
        "rootUri": uri(folder, ""),
        "capabilities": {
            "textDocument": {
                "publishDiagnostics": {"relatedInformation": true, "versionSupport": true},
                "hover": {"contentFormat": ["markdown"]},
                "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}, "isPreferredSupport": true},
            },
            "workspace": {"inlayHint": {"refreshSupport": true}, "workspaceEdit": {"documentChanges": true}},
            "window": {"workDoneProgress": true},
            "experimental": {"heapliveStatus": true},
        },
    })
}

impl Editor {
    pub fn start(folder: &Folder) -> Self {
        Self::start_with(folder, capable(folder))
    }

    pub fn start_with(folder: &Folder, initialize: Value) -> Self {
        let mut connection = Connection::start(folder.command("lsp --stdio"));
        let offered = connection.request("initialize", initialize)["capabilities"].take();
        connection.notify("initialized", json!({}));
        Self { connection, offered, version: 0 }
    }

    /// Opens a file as it is on disk, waits for its full analysis, and returns its URI.
    pub fn open_file(&mut self, folder: &Folder, name: &str) -> String {
        let uri = uri(folder, name);
        self.open(&uri, &folder.read(name));
        self.settle();
        uri
    }

    pub fn open(&mut self, uri: &str, text: &str) {
        self.version += 1;
        let document = json!({"uri": uri, "languageId": "c", "version": self.version, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    pub fn edit(&mut self, uri: &str, range: Value, text: &str) {
        self.change(uri, json!([{"range": range, "text": text}]));
    }

    pub fn change(&mut self, uri: &str, changes: Value) {
        self.version += 1;
        let document = json!({"uri": uri, "version": self.version});
        self.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": changes}));
    }

    /// Waits until the last opening or edit has been analysed in full.
    pub fn settle(&mut self) {
        let version = self.version;
        self.wait_for(|message| message["method"] == DIAGNOSTICS && message["params"]["version"] == version);
        while self.sent("heaplive/status").last().is_none_or(|status| status["state"] != "ready") {
            self.receive();
        }
    }

    /// The parameters of each message with this method that has been received.
    pub fn sent(&self, method: &str) -> Vec<&Value> {
        self.log
            .iter()
            .filter(|message| message["method"] == method)
            .map(|message| &message["params"])
            .collect()
    }

    /// What the editor shows now.
    pub fn diagnostics(&self, uri: &str) -> Vec<Value> {
        let last = self.sent(DIAGNOSTICS).into_iter().rfind(|published| published["uri"] == uri);
        last.and_then(|published| published["diagnostics"].as_array()).cloned().unwrap_or_default()
    }

    pub fn wait_for_diagnostics(&mut self, uri: &str, count: usize) -> Vec<Value> {
        while self.diagnostics(uri).len() != count {
            self.receive();
        }
        self.diagnostics(uri)
    }

    pub fn hints(&mut self, uri: &str) -> Vec<Value> {
        let params = json!({"textDocument": {"uri": uri}, "range": range((0, 0), (100_000, 0))});
        self.request("textDocument/inlayHint", params).as_array().cloned().unwrap_or_default()
    }

    /// Each hint as `line:character label`.
    pub fn labels(&mut self, uri: &str) -> Vec<String> {
        let describe = |hint: &Value| {
            let parts = hint["label"].as_array().unwrap().iter().map(|part| part["value"].as_str().unwrap());
            format!(
                "{}:{} {}",
                hint["position"]["line"],
                hint["position"]["character"],
                parts.collect::<String>()
            )
        };
        self.hints(uri).iter().map(describe).collect()
    }

    pub fn at(&mut self, method: &str, uri: &str, line: usize, character: usize) -> Value {
        self.request(method, json!({"textDocument": {"uri": uri}, "position": position(line, character)}))
    }

    pub fn actions(&mut self, uri: &str, line: usize) -> Vec<Value> {
        let params = json!({"textDocument": {"uri": uri}, "range": range((line, 0), (line, 0)), "context": {"diagnostics": []}});
        self.request("textDocument/codeAction", params).as_array().cloned().unwrap_or_default()
    }

    /// Applies a code action that edits one document, and waits for the result's analysis.
    pub fn apply(&mut self, action: &Value) {
        let change = &action["edit"]["documentChanges"][0];
        assert_eq!(change["textDocument"]["version"], self.version);
        let mut edits = change["edits"].as_array().unwrap().clone();
        edits.sort_by_key(|edit| ["line", "character"].map(|unit| edit["range"]["start"][unit].as_u64()));
        let changes = edits.iter().rev().map(|edit| json!({"range": edit["range"], "text": edit["newText"]}));
        self.change(change["textDocument"]["uri"].as_str().unwrap(), changes.collect());
        self.settle();
    }
}

impl Deref for Editor {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        &self.connection
    }
}

impl DerefMut for Editor {
    fn deref_mut(&mut self) -> &mut Connection {
        &mut self.connection
    }
}
