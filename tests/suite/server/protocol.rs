//! The lifecycle, errors, and editors that can do less.

use std::io::Write;

use serde_json::{Value, json};

use super::editor::{Editor, capable, position, range, uri};
use crate::support::{Connection, Folder, LATE_FREE, LEAK};

fn error_code(connection: &mut Connection, method: &str, params: Value) -> Value {
    let id = connection.ask(method, params);
    connection.response(&id)["error"]["code"].take()
}

fn exit_status(connection: &mut Connection) -> Option<i32> {
    // `wait` would close the server's input first, and so hide a server that waits for that.
    let _input = connection.process.stdin.take();
    connection.process.wait().unwrap().code()
}

#[test]
fn exit_succeeds_only_after_shutdown() {
    for (shut_down, status) in [(true, 0), (false, 1)] {
        let mut editor = Editor::start(&Folder::new(&[]));
        if shut_down {
            assert_eq!(editor.request("shutdown", Value::Null), Value::Null);
            assert_eq!(error_code(&mut editor, "shutdown", Value::Null), -32600);
        }
        editor.notify("exit", Value::Null);
        assert_eq!(exit_status(&mut editor), Some(status));
    }
}

#[test]
fn the_server_ends_with_its_input() {
    let mut editor = Editor::start(&Folder::new(&[]));
    drop(editor.process.stdin.take());
    assert_eq!(exit_status(&mut editor), Some(1));
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_its_editor() {
    let folder = Folder::new(&[]);
    let mut parent = std::process::Command::new("sleep").arg("600").spawn().unwrap();
    let mut editor = Editor::start_with(&folder, json!({"processId": parent.id(), "capabilities": {}}));
    parent.kill().unwrap();
    parent.wait().unwrap();
    assert_eq!(exit_status(&mut editor), Some(1));
}

#[test]
fn nothing_is_answered_before_initialize() {
    let folder = Folder::new(&[]);
    let mut connection = Connection::start(folder.command("lsp"));
    assert_eq!(error_code(&mut connection, "textDocument/hover", json!({})), -32002);
}

#[test]
fn malformed_messages_get_errors_and_the_server_goes_on() {
    let folder = Folder::new(&[("a.c", LEAK)]);
    let mut editor = Editor::start(&folder);
    for (body, id, code) in [
        (&b"{\"jsonrpc\": "[..], Value::Null, -32700),
        (b"", Value::Null, -32700),
        (b"\xff\xfe", Value::Null, -32700),
        (b"[1, 2]", Value::Null, -32600),
        (br#"{"jsonrpc": "2.0", "id": 1.5, "method": "shutdown"}"#, Value::Null, -32600),
        (br#"{"jsonrpc": "1.0", "id": "old", "method": "shutdown"}"#, json!("old"), -32600),
        (br#"{"jsonrpc": "2.0", "id": "odd", "method": 7}"#, json!("odd"), -32600),
    ] {
        editor.log.clear();
        editor.send_bytes(body);
        assert_eq!(editor.response(&id)["error"]["code"], code, "{}", String::from_utf8_lossy(body));
    }
    editor.process.stdin.as_mut().unwrap().write_all(b"Content-Length: many\r\n\r\n").unwrap();
    assert_eq!(editor.response(&Value::Null)["error"]["code"], -32700);
    assert_eq!(error_code(&mut editor, "textDocument/hover", json!({"position": 3})), -32602);
    assert_eq!(error_code(&mut editor, "no/suchMethod", json!({})), -32601);
    assert_eq!(error_code(&mut editor, "$/noSuchMethod", json!({})), -32601);
    let uri = editor.open_file(&folder, "a.c");
    assert_eq!(editor.diagnostics(&uri).len(), 1);
}

#[test]
fn unknown_documents_and_wild_positions_have_no_answer() {
    let folder = Folder::new(&[("a.c", LATE_FREE)]);
    let mut editor = Editor::start(&folder);
    let closed = uri(&folder, "a.c");
    editor.edit(&closed, range((0, 0), (0, 0)), "x");
    assert_eq!(editor.at("textDocument/hover", &closed, 6, 11), Value::Null);
    let open = editor.open_file(&folder, "a.c");
    for method in ["textDocument/hover", "textDocument/documentHighlight", "heaplive/liveHeap"] {
        assert_eq!(editor.at(method, &open, 4_000_000_000, 4_000_000_000), Value::Null, "{method}");
    }
}

/// Returns the error of a request that is followed, in the same write, by `notification`.
fn error_when_overtaken(notification: impl FnOnce(&str) -> Value) -> Value {
    let folder = Folder::new(&[]);
    let mut editor = Editor::start(&folder);
    let uri = uri(&folder, "a.c");
    let open = json!({"textDocument": {"uri": uri, "languageId": "c", "version": 1, "text": LATE_FREE}});
    let hover = json!({"textDocument": {"uri": uri}, "position": position(6, 11)});
    let messages = [
        json!({"method": "textDocument/didOpen", "params": open}),
        json!({"id": "slow", "method": "textDocument/hover", "params": hover}),
        notification(&uri),
    ];
    let frames = messages.map(|mut message| {
        message["jsonrpc"] = "2.0".into();
        format!("Content-Length: {}\r\n\r\n{message}", message.to_string().len())
    });
    editor.process.stdin.as_mut().unwrap().write_all(frames.concat().as_bytes()).unwrap();
    editor.response(&"slow".into())["error"]["code"].take()
}

#[test]
fn a_request_can_be_cancelled() {
    assert_eq!(
        error_when_overtaken(|_| json!({"method": "$/cancelRequest", "params": {"id": "slow"}})),
        -32800
    );
}

#[test]
fn an_edit_voids_the_requests_that_it_overtakes() {
    let edit = |uri: &str| {
        let params = json!({"textDocument": {"uri": uri, "version": 2}, "contentChanges": [{"text": ""}]});
        json!({"method": "textDocument/didChange", "params": params})
    };
    assert_eq!(error_when_overtaken(edit), -32801);
}

#[test]
fn columns_follow_the_negotiated_encoding() {
    let folder = Folder::new(&[("a.c", &LEAK.replace("        return -1;", "/*é😀*/return -1;"))]);
    for (offers, chosen, column) in [
        (json!(null), "utf-16", 7),
        (json!(["utf-16", "utf-8"]), "utf-8", 10),
        (json!(["utf-32"]), "utf-32", 6),
    ] {
        let mut initialize = capable(&folder);
        initialize["capabilities"]["general"] = json!({"positionEncodings": offers});
        let mut editor = Editor::start_with(&folder, initialize);
        assert_eq!(editor.offered["positionEncoding"], chosen);
        let uri = editor.open_file(&folder, "a.c");
        assert_eq!(editor.diagnostics(&uri)[0]["range"]["start"], position(7, column), "{chosen}");
        editor.edit(&uri, range((7, column), (7, column + "return".len())), "early =");
        editor.settle();
        assert_eq!(editor.diagnostics(&uri), [] as [Value; 0], "{chosen}");
        assert_ne!(editor.at("heaplive/liveHeap", &uri, 8, 0), Value::Null, "{chosen}");
    }
}

#[test]
fn a_bare_editor_is_sent_only_what_it_can_take() {
    let folder = Folder::new(&[("a.c", LEAK)]);
    let mut editor = Editor::start_with(&folder, json!({"capabilities": {}}));
    let uri = uri(&folder, "a.c");
    editor.open(&uri, LEAK);
    let leak = editor.wait_for_diagnostics(&uri, 1).remove(0);
    assert!(
        leak.get("relatedInformation").is_none() && leak["message"].as_str().unwrap().contains("\nline 6: "),
        "{leak}"
    );
    let hover = editor.at("textDocument/hover", &uri, 8, 18);
    assert_eq!(hover["contents"]["kind"], "plaintext");
    assert!(!hover["contents"]["value"].as_str().unwrap().contains("]("), "{hover}");
    assert_eq!(editor.offered.get("codeActionProvider"), None);
    let methods = editor.log.iter().filter_map(|message| message["method"].as_str());
    assert_eq!(
        methods.filter(|&method| method != "textDocument/publishDiagnostics").collect::<Vec<_>>(),
        [""; 0]
    );
}

#[test]
fn progress_is_created_begun_and_ended() {
    let folder = Folder::new(&[("a.c", LEAK), ("b.c", LATE_FREE)]);
    let mut editor = Editor::start(&folder);
    editor.open_file(&folder, "a.c");
    let begin = editor.wait_for(|message| message["params"]["value"]["title"] == "Loading the project");
    let token = &begin["params"]["token"];
    editor.wait_for(|message| {
        message["params"]["token"] == *token && message["params"]["value"]["kind"] == "end"
    });
    let first = editor.log.iter().find(|message| message["params"]["token"] == *token).unwrap();
    assert_eq!(first["method"], "window/workDoneProgress/create");
}
