//! The server's latency and memory over a long run of edits to one function.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use serde_json::{Value, json};
use tower_lsp_server::ls_types::Uri;

use crate::Result;
use crate::connection::Connection;

/// Memory is compared with what it is after these, by when every cache has been filled once.
const WARM_UP: usize = 100;
/// How often the typist stops until the whole program has been analysed again.
const EDITS_BETWEEN_PAUSES: usize = 500;

struct Typist {
    server: Connection,
    uri: Uri,
    /// Counts from zero.
    line: usize,
    version: usize,
}

pub fn measure(root: &Path, file: &Path, line: usize, edits: usize) -> Result<()> {
    let cache = tempfile::tempdir()?;
    let mut typist = Typist::start(&root.canonicalize()?, file, line.saturating_sub(1), cache.path())?;
    typist.pause();
    typist.run(WARM_UP);
    let before = typist.resident_megabytes()?;
    let mut times = typist.run(edits);
    let after = typist.resident_megabytes()?;
    times.sort_by(f64::total_cmp);
    let percentile = |percent: usize| times.get(times.len() * percent / 100).copied().unwrap_or_default();
    println!("{edits} edits, each until its hints and diagnostics arrive");
    println!("latency: median {:.1} ms, 99th percentile {:.1} ms", percentile(50), percentile(99));
    println!("memory: {before:.0} MB before, {after:.0} MB after, {:+.1}%", 100.0 * (after / before - 1.0));
    Ok(())
}

impl Typist {
    fn start(root: &Path, file: &Path, line: usize, cache: &Path) -> Result<Self> {
        let file = root.join(file);
        let text = String::from_utf8_lossy(&std::fs::read(&file)?).into_owned();
        let uri = Uri::from_file_path(&file).ok_or("the file has no URI")?;
        let mut command = crate::heaplive(cache);
        command.arg("lsp");
        let mut server = Connection::start(command);
        let capabilities = json!({"workspace": {"inlayHint": {"refreshSupport": true}}, "experimental": {"heapliveStatus": true}});
        server.request(
            "initialize",
            json!({"rootUri": Uri::from_file_path(root), "capabilities": capabilities}),
        );
        server.notify("initialized", json!({}));
        let document = json!({"uri": uri, "languageId": "c", "version": 0, "text": text});
        server.notify("textDocument/didOpen", json!({"textDocument": document}));
        Ok(Self { server, uri, line, version: 0 })
    }

    /// Returns each edit's milliseconds.
    fn run(&mut self, edits: usize) -> Vec<f64> {
        let time = |edit: usize| {
            let started = Instant::now();
            self.edit();
            let elapsed = started.elapsed();
            if edit.is_multiple_of(EDITS_BETWEEN_PAUSES) || edit == edits {
                self.pause();
            }
            elapsed.as_secs_f64() * 1000.0
        };
        (1..=edits).map(time).collect()
    }

    /// Adds a leak under a name that was never used before, or removes the last one.
    fn edit(&mut self) {
        self.version += 1;
        let Self { server, uri, line, version } = self;
        let lines = |count: usize| json!({"start": {"line": line, "character": 0}, "end": {"line": *line + count, "character": 0}});
        let change = match *version % 2 {
            1 => {
                json!({"range": lines(0), "text": format!("{{ char *lost{version} = malloc({version}); }}\n")})
            }
            _ => json!({"range": lines(1), "text": ""}),
        };
        server.log.clear();
        let document = json!({"uri": uri, "version": version});
        server
            .notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": [change]}));
        server.request("textDocument/inlayHint", json!({"textDocument": {"uri": uri}, "range": lines(50)}));
        server.wait_for(|message| message["params"]["version"] == *version);
    }

    fn pause(&mut self) {
        self.server.wait_for(|message: &Value| message["params"]["state"] == "ready");
    }

    fn resident_megabytes(&self) -> Result<f64> {
        let output =
            Command::new("ps").args(["-o", "rss=", "-p", &self.server.process.id().to_string()]).output()?;
        Ok(String::from_utf8(output.stdout)?.trim().parse::<f64>()? / 1024.0)
    }
}
