//! Turns locations into the editor's URIs and positions.

use tower_lsp_server::ls_types::{self as lsp, Position, Range, Uri};

use crate::lsp::project::View;
use crate::source::{Columns, FileId, Location};

#[derive(Clone, Copy)]
pub struct Places<'a> {
    pub view: &'a View,
    pub columns: Columns,
}

impl Places<'_> {
    pub fn range(&self, location: Location) -> Option<Range> {
        let text = self.view.analysis.snapshot.text(location.file)?;
        let [start, end] = [location.span.start, location.span.end].map(|offset| {
            let position = text.line_column(offset, self.columns);
            Position::new(position.line, position.column)
        });
        Some(Range::new(start, end))
    }

    pub fn uri(&self, file: FileId) -> Option<Uri> {
        match self.view.documents.get(&file) {
            Some(document) => Some(document.uri.clone()),
            None => Uri::from_file_path(file.path()),
        }
    }

    pub fn location(&self, location: Location) -> Option<lsp::Location> {
        Some(lsp::Location::new(self.uri(location.file)?, self.range(location)?))
    }

    /// "line 12" to a reader of the same file, and "list.c:12" to a reader of another.
    pub fn name(&self, location: Location, reading: FileId) -> Option<String> {
        let line = self.range(location)?.start.line + 1;
        if location.file == reading {
            return Some(format!("line {line}"));
        }
        Some(format!("{}:{line}", location.file.path().file_name()?.display()))
    }
}
