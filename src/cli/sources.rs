//! Turns locations into the files, lines and columns that the user reads.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use serde::Serialize;

use crate::source::{Columns, FileId, Location, Text};
use crate::workspace::{self, Snapshot};

static WORKING_FOLDER: LazyLock<PathBuf> = LazyLock::new(|| workspace::file_id(Path::new(".")).path().into());

/// The texts that were analysed.
pub struct Sources<'a> {
    snapshots: Vec<&'a Snapshot>,
}

/// Lines and columns count from one, columns in characters.
#[derive(Serialize)]
pub struct Place {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

impl<'a> Sources<'a> {
    pub fn new(snapshots: Vec<&'a Snapshot>) -> Self {
        Self { snapshots }
    }

    pub fn text(&self, file: FileId) -> Option<&'a Text> {
        self.snapshots.iter().find_map(|snapshot| snapshot.text(file)).map(AsRef::as_ref)
    }

    pub fn start(&self, location: Location) -> Place {
        let (line, column) = self.line_column(location.file, location.span.start);
        Place { file: shown_path(location.file), line, column }
    }

    pub fn line_column(&self, file: FileId, offset: u32) -> (u32, u32) {
        let position = self.text(file).map(|text| text.line_column(offset, Columns::Chars));
        position.map_or((1, 1), |position| (position.line + 1, position.column + 1))
    }
}

/// Relative to the working folder when it lies inside, and otherwise absolute.
pub fn shown_path(file: FileId) -> String {
    let path = file.path();
    let relative = path.strip_prefix(&*WORKING_FOLDER).ok().filter(|path| !path.as_os_str().is_empty());
    relative.unwrap_or(path).to_string_lossy().into_owned()
}
