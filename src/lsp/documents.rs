//! The documents that the editor has open.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::FxHashMap;
use tower_lsp_server::ls_types::{Position, Range, TextDocumentContentChangeEvent, Uri};

use crate::source::{Columns, FileId, LineColumn, Span, Text};

/// One version of a document.
#[derive(Clone)]
pub struct Document {
    /// As the editor spelled it, since editors compare URIs as strings.
    pub uri: Uri,
    pub file: FileId,
    /// The root of its project, unless it lies outside all of them.
    pub root: Option<PathBuf>,
    pub version: i32,
    pub text: Arc<Text>,
    /// Its file was deleted, and it has been neither edited nor saved since.
    pub deleted: bool,
}

pub type Documents = FxHashMap<FileId, Arc<Document>>;

impl Document {
    pub fn edit(&mut self, version: i32, changes: Vec<TextDocumentContentChangeEvent>, columns: Columns) {
        for change in changes {
            let text = match change.range {
                Some(range) => {
                    let replaced = span(&self.text, range, columns).range();
                    [&self.text[..replaced.start], &change.text, &self.text[replaced.end..]].concat()
                }
                None => change.text,
            };
            self.text = Arc::new(Text::new(text));
        }
        self.version = version;
        self.deleted = false;
    }
}

pub fn offset(text: &Text, position: Position, columns: Columns) -> u32 {
    text.offset(LineColumn { line: position.line, column: position.character }, columns)
}

pub fn span(text: &Text, range: Range, columns: Columns) -> Span {
    let [start, end] = [range.start, range.end].map(|position| offset(text, position, columns));
    Span::new(start.min(end), start.max(end))
}

/// The file that a URI names, however it is escaped.
pub fn path_on_disk(uri: &Uri) -> Option<PathBuf> {
    let path = uri.scheme().as_str().eq_ignore_ascii_case("file").then(|| uri.to_file_path())??;
    Some(path.into_owned())
}

/// Identifies a document. One that has no file, such as `untitled:1`, is given a path that names none.
pub fn path_of(uri: &Uri) -> PathBuf {
    path_on_disk(uri).unwrap_or_else(|| {
        let name = format!("{}.c", utf8_percent_encode(uri.as_str(), NON_ALPHANUMERIC));
        Path::new(std::path::MAIN_SEPARATOR_STR).join("unsaved documents").join(name)
    })
}
